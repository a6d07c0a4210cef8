"""The diffusion of moisture over a section, ∂u/∂t = div(D grad u).

It is solved by finite volumes and Peaceman and Rachford's alternating directions:

    v = (1 + ½Δt Ly) u,    (1 − ½Δt Lz) u* = v,    (1 − ½Δt Ly) u′ = 2u* − v.

Air is a cell of infinite area at the air's mid-step moisture, behind a film of resistance 1/S. D is taken at
mid-step by extrapolating the last change, so that the scheme is of second order in time.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from creepsim.kernels import law
from creepsim.kernels.compiling import inlined, inner
from creepsim.kernels.lanes import Lanes, spread
from creepsim.kernels.layout import LANES, indexes, size
from creepsim.kernels.views import at, transpose_tile


class Resistances(NamedTuple):
    """Those of the link from a cell to the next: its near and far half cells when dry, and any film."""

    near: Any
    far: Any
    film: Any


class Lines(NamedTuple):
    """The fields of the lines of cells along one axis. Air, and what takes no water, has no `per_area`."""

    near: Any
    far: Any
    film: Any
    per_area: Any
    resistivity: Any  # D when dry over D now
    source: Any
    solved: Any
    forth: Any
    back: Any
    per_pivot: Any


class Cells(NamedTuple):
    moisture: Any
    last_change: Any


class Mesh(NamedTuple):
    """A section's cells within a ring of air, padded to whole blocks both ways."""

    exponent: np.ndarray  # [y, z]
    along_y: np.ndarray  # [Lines, y, z]
    along_z: np.ndarray  # [Lines, z, y]
    activations: np.ndarray  # [kind of wood]
    resistances_y: np.ndarray  # [kind of wood, Resistances, y, z] at 20 °C
    resistances_z: np.ndarray
    rows: int
    columns: int


class Pivot(NamedTuple):
    """A row's pivot as `minor` over `earlier`, two leading principal minors, and its link to the next row.

    Their recurrence has no division, so no row waits for that of the row before.
    """

    minor: Any
    earlier: Any
    forward: Any


LINE = indexes(Lines)
CELL = indexes(Cells)
_RESISTANCES = size(Resistances)


@inner
def diffuse(
    mesh: Mesh, cells: np.ndarray, air: float, temperature: float, duration: float, last: float
) -> None:
    """Take `cells` [Cells, y, z] through a step, which follows one that took `last`."""
    pace = math.exp(law.arrhenius_exponent(mesh.activations[0], temperature))
    if len(mesh.activations) > 1:
        _heat(mesh.along_y, mesh.resistances_y, mesh.activations, temperature, pace)
        _heat(mesh.along_z, mesh.resistances_z, mesh.activations, temperature, pace)
    half = 0.5 * pace * duration
    ahead = min(0.5 * duration / last, 1.0)
    for block in range(mesh.along_y.shape[2] // LANES):
        _start_along_y(mesh, cells, block, air, half, ahead)
    _transpose(mesh.along_y, mesh.along_z, LINE.resistivity)
    _transpose(mesh.along_y, mesh.along_z, LINE.source)
    for block in range(mesh.along_z.shape[2] // LANES):
        _solve_along_z(mesh.along_z, mesh.columns, block, half)
    _transpose(mesh.along_z, mesh.along_y, LINE.solved)
    for block in range(mesh.along_y.shape[2] // LANES):
        _finish_along_y(mesh, cells, block)


@inner
def _heat(
    lines: np.ndarray, resistances: np.ndarray, activations: np.ndarray, temperature: float, pace: float
) -> None:
    """Heat scales time by the first wood's `pace`, so the others' resistances are taken against that."""
    for kind in range(len(activations)):
        factor = pace * math.exp(-law.arrhenius_exponent(activations[kind], temperature))
        for field in range(_RESISTANCES):
            own = at(resistances, kind, field)
            summed = at(lines, field)
            for block in range(lines.shape[1] * lines.shape[2] // LANES):
                summed[block] = factor * own[block] + (summed[block] if kind else spread(0.0))


@inlined
def _conductance(
    lines: np.ndarray, cell: int, block: int, here: Lanes, beyond: Lanes, duration: float
) -> Lanes:
    """What a link passes in `duration` for a unit difference: two half cells and any film, in series."""
    resistance = at(lines, LINE.film, cell)[block] + at(lines, LINE.near, cell)[block] * here
    return duration / (resistance + at(lines, LINE.far, cell)[block] * beyond)


@inlined
def _eliminate(
    cell: int, per_area: Lanes, behind: Lanes, ahead: Lanes, last: Pivot
) -> tuple[Lanes, Lanes, Lanes, Pivot]:
    """One row of Thomas's algorithm, from its two conductances and the row before.

    The cell's value is then per_pivot × source + back × the one before + forth × the next.
    """
    back = per_area * behind
    forward = per_area * ahead
    minor = (1.0 + back + forward) * last.minor - back * last.forward * last.earlier
    per_pivot = last.minor / minor
    pivot = Pivot(minor, last.minor, forward)
    if cell & 7 == 7:
        # Only their ratio counts, and they must not overflow.
        pivot = Pivot(spread(1.0), per_pivot, forward)
    return back * per_pivot, forward * per_pivot, per_pivot, pivot


@inlined
def _start_along_y(
    mesh: Mesh, cells: np.ndarray, block: int, air: float, duration: float, ahead: float
) -> None:
    """Eight lines' D and explicit half step, and the elimination for their implicit one. Cell 0 is air."""
    lines = mesh.along_y
    at(lines, LINE.resistivity, 0)[block] = 1.0
    for row in range(1, mesh.rows + 1):
        middle = at(cells, CELL.moisture, row)[block] + ahead * at(cells, CELL.last_change, row)[block]
        at(lines, LINE.resistivity, row)[block] = np.exp(-at(mesh.exponent, row)[block] * middle)
    u = spread(air)
    per_area = behind = inflow = spread(0.0)
    pivot = Pivot(spread(1.0), inflow, inflow)
    for row in range(mesh.rows):
        per_next_area = at(lines, LINE.per_area, row + 1)[block]
        above = np.where(-per_next_area < 0.0, at(cells, CELL.moisture, row + 1)[block], air)
        here = at(lines, LINE.resistivity, row)[block]
        conductance = _conductance(
            lines, row, block, here, at(lines, LINE.resistivity, row + 1)[block], duration
        )
        outflow = conductance * (u - above)
        back, forth, per_pivot, pivot = _eliminate(row, per_area, behind, conductance, pivot)
        at(lines, LINE.source, row)[block] = u + per_area * (inflow - outflow)
        at(lines, LINE.back, row)[block] = back
        at(lines, LINE.forth, row)[block] = forth
        at(lines, LINE.per_pivot, row)[block] = per_pivot
        u = above
        per_area = per_next_area
        behind = conductance
        inflow = outflow


@inlined
def _solve_along_z(lines: np.ndarray, length: int, block: int, duration: float) -> None:
    behind = value = spread(0.0)
    pivot = Pivot(spread(1.0), value, value)
    for cell in range(length):
        here = at(lines, LINE.resistivity, cell)[block]
        beyond = at(lines, LINE.resistivity, min(cell + 1, length - 1))[block]
        conductance = _conductance(lines, cell, block, here, beyond, duration)
        back, forth, per_pivot, pivot = _eliminate(
            cell, at(lines, LINE.per_area, cell)[block], behind, conductance, pivot
        )
        value = per_pivot * at(lines, LINE.source, cell)[block] + back * value
        behind = conductance
        at(lines, LINE.solved, cell)[block] = value
        at(lines, LINE.forth, cell)[block] = forth
    for cell in range(length - 2, -1, -1):
        value = at(lines, LINE.solved, cell)[block] + at(lines, LINE.forth, cell)[block] * value
        at(lines, LINE.solved, cell)[block] = value


@inlined
def _finish_along_y(mesh: Mesh, cells: np.ndarray, block: int) -> None:
    lines = mesh.along_y
    value = spread(0.0)
    for row in range(mesh.rows):
        source = 2.0 * at(lines, LINE.solved, row)[block] - at(lines, LINE.source, row)[block]
        value = at(lines, LINE.per_pivot, row)[block] * source + at(lines, LINE.back, row)[block] * value
        at(lines, LINE.solved, row)[block] = value
    for row in range(mesh.rows - 1, 0, -1):
        value = at(lines, LINE.solved, row)[block] + at(lines, LINE.forth, row)[block] * value
        at(cells, CELL.last_change, row)[block] = value - at(cells, CELL.moisture, row)[block]
        at(cells, CELL.moisture, row)[block] = value


@inner
def _transpose(source: np.ndarray, target: np.ndarray, field: int) -> None:
    for tile in range(target.shape[2] // LANES):
        for block in range(source.shape[2] // LANES):
            transpose_tile(at(source, field, tile * LANES), block, at(target, field, block * LANES), tile)
