"""The arrays that kernels take, and the name of every index into them.

A *section* is a cross-section with a history of its own; stations with the same forces share one. A *block*
is eight nodes that share a law and a chain. A *pattern* is a set of section forces along the member: first
those of the loads, then those of the *couplings*, which are the redundant reactions and, in a second-order
run, the slopes on which axial force acts.

Where the section's upper half wets as the lower does and is of the same materials, the second half of the
blocks is the *image* of the first. Moisture and a step's coefficients are then kept for the first half alone.
"""

from typing import NamedTuple

import numpy as np

# The components of a plane of strain and of its section forces.
AXIAL, BENDING, LATERAL = range(3)
# Flexibility that needs no nodes: shear both ways, twist, and the springs under supports.
SHEAR, LATERAL_SHEAR, TWIST, SPRINGS = range(4)
CREEPING_CHANNELS, CHANNELS = 3, 4
LINEAR, CUBIC, BILINEAR = range(3)

# Nodes.properties. Those that a linear step reads come first.
(
    AREA,
    LEVER,
    LATERAL_LEVER,
    MODULUS,
    MODULUS_MOISTURE,
    MODULUS_TEMPERATURE,
    COMPLIANCE,
    SORPTION_LIMIT,
    SORPTION_RATE,
    IRRECOVERABLE_RATE,
    SWELLING_RATE,
    SWELLING_STRAIN,
    THERMAL_EXPANSION,
    SQUARE,
    SQUARE_MOISTURE,
    SQUARE_TEMPERATURE,
    CUBE,
    CUBE_MOISTURE,
    CUBE_TEMPERATURE,
    TENSILE_YIELD,
    COMPRESSIVE_YIELD,
    HARDENING_RATIO,
    PER_TENSILE_RUPTURE,
    PER_COMPRESSIVE_RUPTURE,
    PER_TENSILE_STRENGTH,
    PER_COMPRESSIVE_STRENGTH,
    PER_BENDING_STRENGTH,
    PROPERTIES,
) = range(28)
# Nodes.kinds. KIND_END is the next block with another law or chain.
LAW, CHAIN, KIND_END = range(3)
# Nodes.chains, and Nodes.chain_shapes. A symmetric chain's lags leave their weight out, as LAG_WEIGHT.
TIME, TENSION_WEIGHT, COMPRESSION_WEIGHT, LAG_WEIGHT = range(4)
LENGTH, ASYMMETRIC = range(2)
# Shorter chains are padded with idle elements, so that the usual chain needs no loop.
SHORTEST_CHAIN = 6


class Nodes(NamedTuple):
    """The section. `rise` is each load's temperature rise; only the `heating` loads have one."""

    properties: np.ndarray  # [block, property, lane]
    kinds: np.ndarray  # [block, column]
    chains: np.ndarray  # [chain, column, element]; the last is that of shear and twist
    chain_shapes: np.ndarray  # [chain, LENGTH or ASYMMETRIC]
    heating: np.ndarray  # [heating load]: its number among the loads
    rise: np.ndarray  # [block, heating load, lane]
    start_temperature: float
    fastest_sorption: float
    direct_swing: float  # the largest change of moisture that needs no iteration; negative if none
    halved: bool  # one half stands for a symmetric section
    can_rupture: bool
    has_strengths: bool


class Member(NamedTuple):
    """The member's statics. The last `len(slope_force)` couplings are slopes."""

    patterns: np.ndarray  # [pattern, component, section]
    component: np.ndarray  # [coupling]: the one component in which its pattern is not zero
    weight: np.ndarray  # [section]: the length that it stands for
    overlap: np.ndarray  # [channel, coupling, pattern]: ∫ of the product of their shear forces or torques
    channel_creep: np.ndarray  # [channel, element]: creep flexibility; the last column is the sorptive one
    bow: np.ndarray  # [coupling]: the initial slope
    slope_force: np.ndarray  # [slope, pattern]: axial force times the length that the slope stands for
    sway: np.ndarray  # [place, slope]: deflection as a share of that which ends a run
    strain_per_force: np.ndarray  # [component]: turns a residual into a strain
    reach: np.ndarray  # [component]: the largest lever
    loads: int


# State.nodes. FREE is the strain that the open step would end with under no stress.
STRESS, FREE, SORPTIVE_LAG, IRRECOVERABLE, SWELLING, CHAIN_LAG = range(6)
# State.plastic. TRIAL_SHARE is de/dε at the trial: the share of further strain that does not creep.
PLASTIC, TRIAL_STRESS, TRIAL_PLASTIC, TRIAL_SHARE, PLASTIC_VARIABLES = range(5)


class State(NamedTuple):
    """The history at the end of the last accepted step."""

    nodes: np.ndarray  # [section, block, variable, lane]
    plastic: np.ndarray  # [section, block, variable, lane]
    plane: np.ndarray  # [section, component]
    last_step: np.ndarray  # [section]: the duration of that step, whose λ the lags are divided by
    amplitude: np.ndarray  # [pattern]
    channel_lag: np.ndarray  # [channel, pattern, element]; the last element is the sorptive one
    distortion: np.ndarray  # [channel, pattern]: what multiplies a pattern's shear force to give its strain
    slope: np.ndarray  # [slope]: with the bow


BY_SECTION = "nodes", "plastic", "plane", "last_step"

# Steps.conditions. The first three are given, and the moisture kernel fills in the rest.
DURATION, TEMPERATURE, AIR_MOISTURE, MEAN_MOISTURE, SWING, SOFTEST, FLEXIBILITY = range(7)
SORPTION = FLEXIBILITY + CREEPING_CHANNELS
CONDITIONS = SORPTION + CREEPING_CHANNELS
# Steps.flags
SAMPLED, EXACT = 1, 2


class Steps(NamedTuple):
    """A run of steps. Row 0 is the state before them, and the last row a step in which nothing happens."""

    conditions: np.ndarray  # [row, condition]
    factors: np.ndarray  # [row, load]
    flags: np.ndarray  # [row]
    moisture: np.ndarray  # [row, block, lane]


class Samples(NamedTuple):
    """What the march keeps of the steps flagged SAMPLED, with one more row for a failure."""

    plane: np.ndarray  # [sample, section, component]
    amplitude: np.ndarray  # [sample, pattern]
    distortion: np.ndarray  # [sample, channel, pattern]
    utilisation: np.ndarray  # [sample, section]


# Work.coefficients: what the open step does to a block, the same in every section.
(
    STIFFNESS,
    HALF_SHRINK,
    FREE_SWELLING,
    SORPTIVE_DECAY,
    SORPTIVE_GAIN,
    HALF_IRRECOVERABLE,
    MODULUS_NOW,
    PER_MODULUS,
    TENSILE_CREEP,
    COMPRESSIVE_CREEP,
    SQUARE_NOW,
    CUBE_NOW,
    HIGHEST_STRAIN,
    LOWEST_STRAIN,
    CLOSED_MODULUS,
    COEFFICIENTS,
) = range(16)
# Work.tile: the first coefficients, as they were for the step that closes, and then these for the next
CLOSING_COEFFICIENTS = MODULUS_NOW
UNSTRESSED, PER_STRESS, PER_COMPRESSION, PER_STRAIN, PER_SORPTIVE_LAG, WEIGHT = range(6, 12)
MODULUS_AHEAD, TILE_COEFFICIENTS = range(12, 14)
TILE_BLOCKS = 12
# Work.fading: a lag's factor as the open step closes, as the next will, and in the next one's strain; and λ
CLOSING_DECAY, NEXT_DECAY, CARRIED, NEXT_GAIN, FADING_COLUMNS = range(5)
# Work.chain_sums: Σλw and Σw by sign, and the two durations that the chain's tables are for
TENSION_LAG, COMPRESSION_LAG, TENSION_TOTAL, COMPRESSION_TOTAL, FOR_CLOSED, FOR_OPEN, CHAIN_SUMS = range(7)
# Work.sections. The first four have three components, and the matrices nine.
PLANE, CLOSED_PLANE, FORCE, TARGET, TANGENT, INVERSE = 0, 3, 6, 9, 12, 21
MISFIT, SCALE, SETTLED, UTILISATION, SECTION_COLUMNS = range(30, 35)
# Work.channels
GIVE, CHANNEL_DECAY, CHANNEL_GAIN = range(3)
# Work.couplings
RIGHT_SIDE, SCALING, AXIAL_USED, SLOPE = range(4)


class Work(NamedTuple):
    """One thread's scratch space. Nothing in it outlives a call."""

    coefficients: np.ndarray  # [block, coefficient, lane]
    tile: np.ndarray  # [block of the tile, coefficient, lane]
    sums: np.ndarray  # [section, component, lane]
    fading: np.ndarray  # [chain, column, element]
    chain_sums: np.ndarray  # [chain, column]
    sections: np.ndarray  # [section, column]
    amplitude: np.ndarray  # [pattern]
    channels: np.ndarray  # [channel, column]
    free_distortion: np.ndarray  # [channel, pattern]
    matrix: np.ndarray  # [coupling, coupling]
    couplings: np.ndarray  # [column, coupling]


# Wetting.along_y and along_z. A link joins a cell to the next along the line, through the resistances of its
# NEAR and FAR half cells when dry and of any FILM. Air, and what takes no water, has no PER_AREA.
PER_AREA, NEAR, FAR, FILM, SLOWING, SOURCE, SOLVED, FORTH, BACK, PER_PIVOT, LINE_FIELDS = range(11)
# Wetting.cells. The first two are its state.
MOISTURE, LAST_CHANGE, EXPONENT, CELL_FIELDS = range(4)
# Wetting.shares. Flexibility and sorption take one row for each creeping channel.
WET, WOOD_SHARE, FLEXIBILITY_SHARE = range(3)
SORPTION_SHARE = FLEXIBILITY_SHARE + CREEPING_CHANNELS
SHARES = SORPTION_SHARE + CREEPING_CHANNELS


class Wetting(NamedTuple):
    """The section as moisture sees it: its cells within a ring of air, padded to whole tiles."""

    cells: np.ndarray  # [field, y, group of z, lane]
    along_y: np.ndarray  # [field, y, group of z, lane]
    along_z: np.ndarray  # [field, z, group of y, lane]
    last_duration: np.ndarray  # [1]
    flat_moisture: np.ndarray  # a flat view of cells[MOISTURE]
    cell_of_node: np.ndarray  # [block, lane], into flat_moisture
    shares: np.ndarray  # [block, share, lane]
    rows: int
    columns: int
    halvings: int  # for the exponential in the diffusivity
    diffuses: bool


# How a march ends. DIVIDED asks for the steps again with all sections, as one of them needs shorter steps.
DONE, RUPTURED, UNSTABLE, RUNAWAY, COLLAPSED, STUCK, DIVIDED, HASTY = range(8)
