"""Moisture over the section, and all that follows from it alone. It is the same at every station.

Diffusion, ∂u/∂t = div(D grad u), is by finite volumes and Peaceman and Rachford's alternating directions:

    v = (1 + ½Δt Ly) u,    (1 − ½Δt Lz) u* = v,    (1 − ½Δt Ly) u′ = 2u* − v.

Air is a cell of infinite area at the air's mid-step moisture, behind a film of resistance 1/surface_emission.
D is taken at mid-step by extrapolating the last change, so that the scheme is of second order in time.
"""

import numpy as np

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import entry, inlined, inner
from creepsim.kernels.conditions import instant_of, modulus_factor, node_conditions
from creepsim.kernels.fading import fade_lanes
from creepsim.kernels.lanes import (
    LANES,
    Lanes,
    at,
    gather,
    if_negative,
    largest,
    maximum,
    minimum,
    prefetch,
    spread,
    total,
    transpose_tile,
)
from creepsim.kernels.turns import await_turn, give_turn


@entry
def expose(
    wetting: ix.Wetting, nodes: ix.Nodes, steps: ix.Steps, rows: tuple[int, int], turn: np.ndarray
) -> None:
    """Fill in the moisture of a range of rows of `steps`, and the conditions that follow from it."""
    give_turn(turn)
    conditions, moisture = steps.conditions, steps.moisture
    for row in range(rows[0], rows[1]):
        air, duration = conditions[row, ix.AIR_MOISTURE], conditions[row, ix.DURATION]
        if wetting.diffuses and row > 0 and duration > 0:
            _diffuse(wetting, air, duration)
        for block in range(moisture.shape[1]):
            present = spread(air)
            if wetting.diffuses:
                present = gather(wetting.flat_moisture, wetting.cell_of_node, block)
            prefetch(at(moisture, min(row + 2, len(moisture) - 1)), block)
            at(moisture, row)[block] = present * at(wetting.shares, block)[ix.WET]
        _sum_up(wetting.shares, nodes, steps, row)
    await_turn(turn)


@inlined
def _diffuse(wetting: ix.Wetting, air: float, duration: float) -> None:
    along_y, along_z = wetting.along_y, wetting.along_z
    ahead = min(0.5 * duration / wetting.last_duration[0], 1.0)
    wetting.last_duration[0] = duration
    for group in range(along_y.shape[2]):
        _start_along_y(wetting, group, air, duration / 2, ahead)
    _turn(along_y, along_z, ix.SLOWING)
    _turn(along_y, along_z, ix.SOURCE)
    for group in range(along_z.shape[2]):
        _solve_along_z(along_z, wetting.columns, group, duration / 2)
    _turn(along_z, along_y, ix.SOLVED)
    for group in range(along_y.shape[2]):
        _finish_along_y(wetting, group)


@inlined
def _conductance(
    lines: np.ndarray, cell: int, group: int, here: Lanes, beyond: Lanes, duration: float
) -> Lanes:
    """What a link passes in `duration` for a unit difference: two half cells and any film, in series."""
    resistance = at(lines, ix.FILM, cell)[group] + at(lines, ix.NEAR, cell)[group] * here
    return duration / (resistance + at(lines, ix.FAR, cell)[group] * beyond)


@inlined
def _eliminate(per_area: Lanes, behind: Lanes, ahead: Lanes, forth: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """One row of Thomas's algorithm, from its two conductances and the row before.

    The cell's value is then per_pivot × source + back × the one before + forth × the next.
    """
    back, forward = per_area * behind, per_area * ahead
    per_pivot = 1.0 / ((1.0 + back + forward) - back * forth)
    return back * per_pivot, forward * per_pivot, per_pivot


@inlined
def _start_along_y(wetting: ix.Wetting, group: int, air: float, duration: float, ahead: float) -> None:
    """Eight lines' D and explicit half step, and the elimination for their implicit one. Cell 0 is air."""
    cells, lines = wetting.cells, wetting.along_y
    u, slowing = spread(air), spread(1.0)
    per_area = behind = inflow = forth = spread(0.0)
    for row in range(wetting.rows):
        per_next_area = at(lines, ix.PER_AREA, row + 1)[group]
        above = if_negative(-per_next_area, at(cells, ix.MOISTURE, row + 1)[group], air)
        middle = above + ahead * at(cells, ix.LAST_CHANGE, row + 1)[group]
        slowing_above, _ = fade_lanes(at(cells, ix.EXPONENT, row + 1)[group] * middle, wetting.halvings)
        conductance = _conductance(lines, row, group, slowing, slowing_above, duration)
        outflow = conductance * (u - above)
        back, forth, per_pivot = _eliminate(per_area, behind, conductance, forth)
        at(lines, ix.SLOWING, row)[group], at(lines, ix.SOURCE, row)[group] = (
            slowing,
            u + per_area * (inflow - outflow),
        )
        at(lines, ix.BACK, row)[group], at(lines, ix.FORTH, row)[group] = back, forth
        at(lines, ix.PER_PIVOT, row)[group] = per_pivot
        u, slowing, per_area, behind, inflow = above, slowing_above, per_next_area, conductance, outflow


@inlined
def _solve_along_z(lines: np.ndarray, length: int, group: int, duration: float) -> None:
    behind = forth = value = spread(0.0)
    for cell in range(length):
        here, beyond = (
            at(lines, ix.SLOWING, cell)[group],
            at(lines, ix.SLOWING, min(cell + 1, length - 1))[group],
        )
        conductance = _conductance(lines, cell, group, here, beyond, duration)
        back, forth, per_pivot = _eliminate(at(lines, ix.PER_AREA, cell)[group], behind, conductance, forth)
        value, behind = per_pivot * at(lines, ix.SOURCE, cell)[group] + back * value, conductance
        at(lines, ix.SOLVED, cell)[group], at(lines, ix.FORTH, cell)[group] = value, forth
    for cell in range(length - 2, -1, -1):
        value = at(lines, ix.SOLVED, cell)[group] + at(lines, ix.FORTH, cell)[group] * value
        at(lines, ix.SOLVED, cell)[group] = value


@inlined
def _finish_along_y(wetting: ix.Wetting, group: int) -> None:
    cells, lines, value = wetting.cells, wetting.along_y, spread(0.0)
    for row in range(wetting.rows):
        source = 2.0 * at(lines, ix.SOLVED, row)[group] - at(lines, ix.SOURCE, row)[group]
        value = at(lines, ix.PER_PIVOT, row)[group] * source + at(lines, ix.BACK, row)[group] * value
        at(lines, ix.SOLVED, row)[group] = value
    for row in range(wetting.rows - 1, 0, -1):
        value = at(lines, ix.SOLVED, row)[group] + at(lines, ix.FORTH, row)[group] * value
        at(cells, ix.LAST_CHANGE, row)[group] = value - at(cells, ix.MOISTURE, row)[group]
        at(cells, ix.MOISTURE, row)[group] = value


@inner
def _turn(source: np.ndarray, target: np.ndarray, field: int) -> None:
    for tile in range(target.shape[2]):
        for group in range(source.shape[2]):
            transpose_tile(at(source, field, tile * LANES), group, at(target, field, group * LANES), tile)


@inlined
def _sum_up(shares: np.ndarray, nodes: ix.Nodes, steps: ix.Steps, row: int) -> None:
    """A row's mean moisture, largest change and softest node, and shear and twist's ξ and flexibility."""
    mean = swing = shear = lateral = twist = shear_xi = lateral_xi = twist_xi = spread(0.0)
    softest, instant = spread(1.0), instant_of(steps, row, 1.0)
    for block in range(len(shares)):
        share = at(shares, block)
        moisture, temperature, change = node_conditions(nodes, steps, block, instant)
        factor = modulus_factor(at(nodes.properties, block), ix.MODULUS, moisture, temperature)
        change = abs(change)
        swing, softest, softness = maximum(swing, change), minimum(softest, factor), 1.0 / factor
        mean += share[ix.WOOD_SHARE] * moisture
        shear += share[ix.FLEXIBILITY_SHARE + ix.SHEAR] * softness
        lateral += share[ix.FLEXIBILITY_SHARE + ix.LATERAL_SHEAR] * softness
        twist += share[ix.FLEXIBILITY_SHARE + ix.TWIST] * softness
        shear_xi += share[ix.SORPTION_SHARE + ix.SHEAR] * change
        lateral_xi += share[ix.SORPTION_SHARE + ix.LATERAL_SHEAR] * change
        twist_xi += share[ix.SORPTION_SHARE + ix.TWIST] * change
    conditions = steps.conditions
    conditions[row, ix.MEAN_MOISTURE] = total(mean)
    conditions[row, ix.SWING] = largest(swing)
    conditions[row, ix.SOFTEST] = -largest(-softest)
    conditions[row, ix.FLEXIBILITY + ix.SHEAR] = total(shear)
    conditions[row, ix.FLEXIBILITY + ix.LATERAL_SHEAR] = total(lateral)
    conditions[row, ix.FLEXIBILITY + ix.TWIST] = total(twist)
    conditions[row, ix.SORPTION + ix.SHEAR] = total(shear_xi)
    conditions[row, ix.SORPTION + ix.LATERAL_SHEAR] = total(lateral_xi)
    conditions[row, ix.SORPTION + ix.TWIST] = total(twist_xi)
