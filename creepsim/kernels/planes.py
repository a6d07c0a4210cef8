"""From a plane of strain to the nodes, and from the nodes' stiffnesses back to the section's."""

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined
from creepsim.kernels.lanes import Lanes, Line, Row, spread, total


@inlined
def plane_of(table: Line, column: int) -> tuple[float, float, float]:
    return table[column + ix.AXIAL], table[column + ix.BENDING], table[column + ix.LATERAL]


@inlined
def strain_at(plane: tuple[float, float, float], node: Row, sideways: bool) -> Lanes:
    """Plane sections stay plane."""
    strain = plane[0] + plane[1] * node[ix.LEVER]
    return strain + plane[2] * node[ix.LATERAL_LEVER] if sideways else strain


@inlined
def add_to_tangent(upper: tuple[Lanes, ...], stiffness: Lanes, node: Row) -> tuple[Lanes, ...]:
    """The upper triangle of a section's tangent, with a block of this force per strain added."""
    k00, k01, k02, k11, k12, k22 = upper
    lever, lateral_lever = node[ix.LEVER], node[ix.LATERAL_LEVER]
    turning, sideways = stiffness * lever, stiffness * lateral_lever
    return (
        k00 + stiffness,
        k01 + turning,
        k02 + sideways,
        k11 + turning * lever,
        k12 + sideways * lever,
        k22 + sideways * lateral_lever,
    )


@inlined
def with_image(upper: tuple[Lanes, ...]) -> tuple[Lanes, ...]:
    """The tangent of a section from that of its lower half, whose image has the opposite lever."""
    k00, _, k02, k11, _, k22 = upper
    return k00 + k00, spread(0.0), k02 + k02, k11 + k11, spread(0.0), k22 + k22


@inlined
def store_tangent(table: Line, upper: tuple[Lanes, ...], halved: bool) -> None:
    """Sum a symmetric matrix over the lanes, from its upper triangle. A mirror half cancels the odd terms."""
    k00, k01, k02, k11, k12, k22 = upper
    k = ix.TANGENT
    table[k], table[k + 4], table[k + 8] = total(k00), total(k11), total(k22)
    table[k + 1] = table[k + 3] = total(k01)
    table[k + 2] = table[k + 6] = 0.0 if halved else total(k02)
    table[k + 5] = table[k + 7] = 0.0 if halved else total(k12)
