"""A node's moisture, temperature and moduli at any share of a step."""

import numpy as np

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined
from creepsim.kernels.lanes import Lanes, Row, at, minimum, spread

# The machine code holds these, so they stand here, where the cache sees a change. A test ties them to
# `materials.material`.
STANDARD_MOISTURE, FIBRE_SATURATION, STANDARD_TEMPERATURE = 0.12, 0.30, 20.0
Instant = tuple[int, float, tuple[Row, Row], float]


@inlined
def part_way(table: np.ndarray, row: int, column: int, share: float) -> float:
    """A column's value at `share` of the step that ends in `row`."""
    return table[row, column] - (1.0 - share) * (table[row, column] - table[max(row - 1, 0), column])


@inlined
def instant_of(steps: ix.Steps, row: int, share: float) -> Instant:
    """What all blocks have in common at `share` of a step, to be found outside the loop over them."""
    moisture = at(steps.moisture, max(row - 1, 0)), at(steps.moisture, row)
    return row, share, moisture, part_way(steps.conditions, row, ix.TEMPERATURE, share)


@inlined
def node_conditions(
    nodes: ix.Nodes, steps: ix.Steps, block: int, instant: Instant
) -> tuple[Lanes, Lanes, Lanes]:
    """A block's moisture and temperature at an instant, and the whole step's change of moisture."""
    row, share, (before, after), air = instant
    change, temperature = after[block] - before[block], spread(air)
    for heating in range(len(nodes.heating)):
        temperature += (
            part_way(steps.factors, row, nodes.heating[heating], share) * at(nodes.rise, block)[heating]
        )
    return after[block] - (1.0 - share) * change, temperature, change


@inlined
def modulus_factor(node: Row, modulus: int, moisture: Lanes, temperature: Lanes) -> Lanes:
    """What multiplies the property `modulus`, whose moisture and temperature coefficients follow it."""
    wetting = minimum(moisture, FIBRE_SATURATION) - STANDARD_MOISTURE
    return 1.0 + node[modulus + 1] * wetting + node[modulus + 2] * (temperature - STANDARD_TEMPERATURE)
