"""The arrays that kernels take. Where a dimension is named for a tuple, it runs over that tuple's fields.

A *section* is the member's cross-section at one depth, with its moisture. A *history* is a copy of a
section's nodes with stresses of its own. A *block* is eight nodes, one in each *lane*, and a *group* is the
blocks that share a short-term law and a creep set. Where a section's upper half wets as its lower half does
and is of the same materials, it is the lower's *image*, and shares all but its levers and history.

A *pattern* is a set of section forces along the member: first those of the loads, then those of the
*couplings*, which are the redundants, the gaps at supports that are absent, and in second order the slopes.
"""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np

from creepsim.kernels import law

LANES = 8
# How many blocks a step is opened for at a time.
TILE = 12

# The components of a plane of strain and of its forces. SLIP is the further axial strain above a slip plane.
AXIAL, BENDING, LATERAL, SLIP = COMPONENTS = range(4)
# The channels: flexibility that needs no grid of nodes. In their block, each has one lane for the wood, and
# four lanes on another for the other materials.
SHEAR, LATERAL_SHEAR, TWIST, CONNECTION = CHANNELS = range(4)
COMPONENT_COUNT = len(COMPONENTS)
CHANNEL_COUNT = len(CHANNELS)

# Steps.flags. An EXACT step is iterated to rounding, and in a JOINED one the side above a slip plane acts.
SAMPLED, EXACT, JOINED = 1, 2, 4
# How a step or a march ends.
DONE, RUPTURED, UNSTABLE, RUNAWAY, COLLAPSED, STUCK, TOO_LONG = range(7)

Fields = TypeVar("Fields", bound=tuple)


def size(kind: Any) -> int:
    """How many fields a named tuple has."""
    return len(kind._fields)


def indexes(kind: type[Fields]) -> Fields:
    """The named tuple of its own fields' positions."""
    return kind(*range(size(kind)))


def fields_of(kind: type[Fields], array: np.ndarray, first: int = 0) -> Fields:
    """An array [..., field, lane] as a named tuple of views [..., lane]."""
    return kind(*np.moveaxis(array[..., first : first + size(kind), :], -2, 0))


def zeros(*shape: int) -> np.ndarray:
    """An array on cache lines of its own, so that no vector straddles two and no two threads share one."""
    count = math.prod(shape)
    raw = np.zeros(count + 4 * LANES)
    return raw[LANES + -raw.ctypes.data // raw.itemsize % LANES :][:count].reshape(shape)


def stacked(fields: tuple[Any, ...]) -> np.ndarray:
    """A tuple of values [..., lane] as an array [..., field, lane]."""
    values = np.broadcast_arrays(*fields)
    array = zeros(*values[0].shape[:-1], len(values), LANES)
    return np.stack(values, axis=-2, out=array)


def blocks(count: int) -> int:
    """How many blocks hold `count` values."""
    return -(-count // LANES)


class Geometry(NamedTuple):
    area: Any
    lever: Any
    lateral_lever: Any


class Plane(NamedTuple):
    """A plane of strain on one side of a slip plane, or its forces."""

    axial: Any
    bending: Any
    lateral: Any


class Strengths(NamedTuple):
    """The reciprocals of a node's limits of stress; zero where it has none."""

    tensile_rupture: Any
    compressive_rupture: Any
    tensile: Any
    compressive: Any
    bending: Any
    # For materials other than wood, the whole stress also counts against the strength of its sign.
    whole_tensile: Any
    whole_compressive: Any
    cracking: Any


# A group's blocks are from `first` up to `last`. Those of a `uniform` one all run on one reduced time.
GROUP = np.dtype(
    [
        *((name, np.intp) for name in ("number", "first", "last", "law", "viscous", "sorptive", "shrinkage")),
        *((name, np.bool_) for name in ("upper", "uniform")),
    ],
    align=True,
)
# A section has `groups` groups of nodes, and then the group of its channels' one block, which follows its
# `blocks` blocks of nodes. With two `images`, it has twice as many in each history.
SECTION = np.dtype(
    [(name, np.intp) for name in ("groups", "blocks", "images", "first_history", "last_history")], align=True
)


class Nodes(NamedTuple):
    """The sections. A group's sorptive elements come first, and its viscous ones after them."""

    sections: np.ndarray  # [section] of SECTION
    groups: np.ndarray  # [section, group] of GROUP
    geometry: np.ndarray  # [section, block with images, Geometry, lane]
    parameters: np.ndarray  # [section, block, law.Parameters, lane]
    first_alike: np.ndarray  # [section, block]: the first block with the same parameters
    elements: np.ndarray  # [section, group, element, law.Element, lane]
    strengths: np.ndarray  # [section, block, Strengths, lane]
    direct_swing: float  # the largest change of moisture that needs no iteration; negative if none
    halved: bool  # the left half stands for a symmetric section
    can_rupture: bool


# One force of one pattern on one history.
TERM = np.dtype([("history", np.intp), ("component", np.intp), ("force", float)], align=True)
# A place whose stresses are a weighted sum of histories, as PROBE_TERMs from `first` up to `last`.
PROBE = np.dtype([(name, np.intp) for name in ("section", "first", "last")], align=True)
PROBE_TERM = np.dtype([("history", np.intp), ("weight", float)], align=True)


class Member(NamedTuple):
    """The member's statics.

    The last couplings are the slopes. As a last dimension, they fill whole blocks.
    """

    terms: np.ndarray  # [term] of TERM, by pattern
    first_term: np.ndarray  # [pattern + 1]
    work: np.ndarray  # [history, component, coupling]: a coupling's work on a unit strain of that history
    overlap: (
        np.ndarray
    )  # [section, channel, pattern, coupling]: ∫ of the product of their forces in a channel
    springs: np.ndarray  # [pattern, coupling]: a coupling's work on springs, tendons, settlements and gaps
    bow: np.ndarray  # [coupling]: the initial slope
    slope_force: np.ndarray  # [slope, pattern]: axial force times the length that the slope stands for
    sway: np.ndarray  # [place, slope]: deflection as a share of that which ends a run
    strain_per_force: np.ndarray  # [history, component]: turns a residual into a strain
    reach: np.ndarray  # [history, component]: the largest lever
    probes: np.ndarray  # [probe] of PROBE; none if no utilisation is wanted
    probe_terms: np.ndarray
    loads: int
    first_gap: int  # among the couplings


class State(NamedTuple):
    """The mechanics at the end of the last accepted step. A checkpoint keeps every field by its name."""

    nodes: np.ndarray  # [block, history, law.History and then each element's lag, lane]
    plastic: np.ndarray  # [history, block, lane]
    channels: np.ndarray  # [section, pattern, law.History and then each element's lag, lane]
    plane: np.ndarray  # [history, component]
    plane_at_joining: np.ndarray  # [history, component]: where the side above a slip plane has no strain
    amplitude: np.ndarray  # [pattern]
    distortion: np.ndarray  # [section, channel, pattern]: times a pattern's force in the channel, its strain
    slope: np.ndarray  # [slope]: with the bow


class Steps(NamedTuple):
    """A batch of steps, with as many rows as `flags` has; other arrays may have more.

    Row 0 is the state before them. The last row is opened and never taken, so its swing, exposure and
    flexibility may be left from another batch.
    """

    duration: np.ndarray  # [row]
    swing: np.ndarray  # [row]: the largest change of moisture
    factors: np.ndarray  # [row, load]
    flags: np.ndarray  # [row]
    locked: np.ndarray  # [row, coupling]: whether it keeps its amplitude
    exposure: np.ndarray  # [section, row, block, law.Exposure and then each sorptive element's travel, lane]
    flexibility: np.ndarray  # [section, row, lane]: the channels' elastic flexibility


class Samples(NamedTuple):
    """What the march keeps of the steps flagged SAMPLED, with one more row for a failure."""

    plane: np.ndarray  # [sample, history, component]
    amplitude: np.ndarray  # [sample, pattern]
    distortion: np.ndarray  # [sample, section, channel, pattern]
    utilisation: np.ndarray  # [sample, probe]
    cracking: np.ndarray  # [sample]: the largest tension in a brittle material, over its strength


class Closing(NamedTuple):
    """What a direct step needs to find its stress: σ′ = stiffness (stretch ε′ − free)."""

    stiffness: Any
    stretch: Any


class Trial(NamedTuple):
    """A node's last trial in an iterated step. `share` is de/dε: what of further strain does not creep."""

    stress: Any
    plastic: Any
    share: Any


class Iteration(NamedTuple):
    """What an iterated step needs beyond `Closing`. The node's law.Moduli follow it."""

    tension: Any
    compression: Any
    per_modulus: Any


class Resultants(NamedTuple):
    """A group's forces at no strain in one history, and its planes around the closing step."""

    forces: Any
    old_plane: Any
    plane: Any


# How far a history's iteration has come.
BALANCE = np.dtype([("misfit", float), ("scale", float), ("settled", np.bool_)], align=True)


class NodeWork(NamedTuple):
    """The nodes' scratch space. Nothing in it outlives a march."""

    steps: np.ndarray  # [which of two, section, block, law.Step, Closing and then each law.KelvinStep, lane]
    memory: np.ndarray  # [block of a tile, linearisation.Memory, lane]
    iteration: np.ndarray  # [section, block, Iteration and then law.Moduli, lane]
    free: np.ndarray  # [block, history, lane]
    trials: np.ndarray  # [history, block, Trial, lane]
    resultants: np.ndarray  # [history, Resultants, Plane, lane]
    probe: np.ndarray  # [block, lane]: its stresses
    channel_free: np.ndarray  # [section, pattern, lane]
    channel_compliance: np.ndarray  # [section, lane]


class Trials(NamedTuple):
    """The member's trial state within a step. Nothing in it outlives a march."""

    amplitude: np.ndarray  # [pattern]
    plane: np.ndarray  # [history, component]
    force: np.ndarray  # [history, component]: what the nodes give
    target: np.ndarray  # [history, component]: what the patterns ask for
    tangent: np.ndarray  # [history, component, component], which the solver inverts in place
    balance: np.ndarray  # [history] of BALANCE


class CouplingWork(NamedTuple):
    """The scratch space of the couplings' equations. Each is [coupling] unless it says otherwise."""

    compliance: np.ndarray  # [pattern, coupling]: of the channels and springs in the open step
    free: np.ndarray
    mismatch: np.ndarray
    column: np.ndarray
    axial_force: np.ndarray  # N l, as it acts on each slope
    scaling: np.ndarray
    solution: np.ndarray
    matrix: np.ndarray  # [coupling, coupling]
    unlocked: np.ndarray


HISTORY_FIELDS = size(law.History)
EXPOSURE_FIELDS = size(law.Exposure)
ELEMENT_FIELDS = size(law.Element)
KELVIN_FIELDS = size(law.KelvinStep)
WINDOW_FIELDS = size(law.Window)
ITERATION_FIELDS = size(Iteration)
RESULTANT_FIELDS = size(Resultants) * size(Plane)
# Where each tuple starts in a row of `NodeWork.steps`, and each plane in one of `NodeWork.resultants`.
CLOSING = size(law.Step)
KELVIN = CLOSING + size(Closing)
FORCES, OLD_PLANE, PLANE = (size(Plane) * field for field in indexes(Resultants))
