"""The fibre section: from a plane of strain to the nodes, and from the nodes back to forces and a tangent."""

from typing import Any, NamedTuple

import numpy as np

from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined
from creepsim.kernels.lanes import Lanes, spread, total
from creepsim.kernels.views import at, line, load


class Tangent(NamedTuple):
    """The upper triangle of a stiffness in axial strain, bending and lateral bending."""

    axial: Any
    axial_bending: Any
    axial_lateral: Any
    bending: Any
    bending_lateral: Any
    lateral: Any


@inlined
def node_at(nodes: ix.Nodes, section: int, block: int) -> law.Parameters:
    """A block's parameters. Like blocks read the same copy, which then stays in the fastest cache."""
    return load(law.Parameters, at(nodes.parameters, section, nodes.first_alike[section, np.uintp(block)]), 0)


@inlined
def side_plane(planes: np.ndarray, at_joining: np.ndarray, history: int, upper: bool) -> ix.Plane:
    """The plane of strain of the nodes below a slip plane, or of the `upper` ones."""
    plane = line(planes, history)
    if not upper:
        return ix.Plane(plane[ix.AXIAL], plane[ix.BENDING], plane[ix.LATERAL])
    origin = line(at_joining, history)
    axial = plane[ix.AXIAL] - origin[ix.AXIAL] + plane[ix.SLIP]
    return ix.Plane(axial, plane[ix.BENDING] - origin[ix.BENDING], plane[ix.LATERAL] - origin[ix.LATERAL])


@inlined
def strain_at(plane: ix.Plane, geometry: ix.Geometry, sideways: int) -> Lanes:
    """Plane sections stay plane. Without `sideways`, the plane is known to have no lateral bending."""
    strain = plane.axial + plane.bending * geometry.lever
    return strain + plane.lateral * geometry.lateral_lever if sideways else strain


@inlined
def stiffened(tangent: Tangent, stiffness: Lanes, geometry: ix.Geometry) -> Tangent:
    """The tangent with a block of this force per strain added."""
    bending = stiffness * geometry.lever
    lateral = stiffness * geometry.lateral_lever
    return Tangent(
        axial=tangent.axial + stiffness,
        axial_bending=tangent.axial_bending + bending,
        axial_lateral=tangent.axial_lateral + lateral,
        bending=tangent.bending + bending * geometry.lever,
        bending_lateral=tangent.bending_lateral + lateral * geometry.lever,
        lateral=tangent.lateral + lateral * geometry.lateral_lever,
    )


@inlined
def forces_at(plane: ix.Plane, tangent: Tangent, unstrained: ix.Plane, halved: bool) -> ix.Plane:
    """The forces of a linear section, from those at no strain. A `halved` one has no lateral bending."""
    axial = unstrained.axial + tangent.axial * plane.axial + tangent.axial_bending * plane.bending
    bending = unstrained.bending + tangent.axial_bending * plane.axial + tangent.bending * plane.bending
    if halved:
        return ix.Plane(axial, bending, spread(0.0))
    lateral = (
        unstrained.lateral + tangent.axial_lateral * plane.axial + tangent.bending_lateral * plane.bending
    )
    return ix.Plane(
        axial=axial + tangent.axial_lateral * plane.lateral,
        bending=bending + tangent.bending_lateral * plane.lateral,
        lateral=lateral + tangent.lateral * plane.lateral,
    )


@inlined
def clear(trials: ix.Trials, history: int) -> None:
    """Start a history's forces and tangent from nothing."""
    force = line(trials.force, history)
    for i in range(ix.COMPONENT_COUNT):
        force[i] = 0.0
    tangent = line(trials.tangent, history)
    for entry in range(ix.COMPONENT_COUNT * ix.COMPONENT_COUNT):
        tangent[entry] = 0.0


@inlined
def add_forces(
    trials: ix.Trials, history: int, axial: float, bending: float, lateral: float, upper: bool
) -> None:
    force = line(trials.force, history)
    force[ix.AXIAL] += axial
    force[ix.BENDING] += bending
    force[ix.LATERAL] += lateral
    force[ix.SLIP] += axial if upper else 0.0


@inlined
def add_tangent(trials: ix.Trials, history: int, tangent: Tangent, upper: bool, halved: bool) -> None:
    """Add a group's tangent to the lower triangle of a history's. A mirror half cancels the odd terms."""
    axial = total(tangent.axial)
    axial_bending = total(tangent.axial_bending)
    axial_lateral = 0.0 if halved else total(tangent.axial_lateral)
    line(trials.tangent, history, ix.AXIAL)[ix.AXIAL] += axial
    row = line(trials.tangent, history, ix.BENDING)
    row[ix.AXIAL] += axial_bending
    row[ix.BENDING] += total(tangent.bending)
    row = line(trials.tangent, history, ix.LATERAL)
    row[ix.AXIAL] += axial_lateral
    row[ix.BENDING] += 0.0 if halved else total(tangent.bending_lateral)
    row[ix.LATERAL] += total(tangent.lateral)
    if upper:
        row = line(trials.tangent, history, ix.SLIP)
        row[ix.AXIAL] += axial
        row[ix.BENDING] += axial_bending
        row[ix.LATERAL] += axial_lateral
        row[ix.SLIP] += axial
