"""Takes a section through the weather: its moisture, and all that follows from that and heat alone.

The weather may have several steps to each of the mechanics. Reduced time and travel are summed over all of
them.
"""

from typing import Any, NamedTuple

import numpy as np

from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import entry, inlined, plain
from creepsim.kernels.diffusion import CELL, Mesh, diffuse
from creepsim.kernels.fibres import node_at
from creepsim.kernels.lanes import Lanes, largest, spread, total
from creepsim.kernels.views import Row, at, gather, keep_rolled, line, load, prefetch, store


class Air(NamedTuple):
    """The weather's steps. Row 0 is the state before them."""

    duration: np.ndarray  # [row]
    temperature: np.ndarray  # [row]
    bulge: np.ndarray  # [row]: of the temperature, as in `law.expose`
    moisture: np.ndarray  # [row]: what it drives the wood to; for diffusion, over the step
    heating: np.ndarray  # [row, temperature load]
    shrinkage: np.ndarray  # [row, group.shrinkage]
    kept: np.ndarray  # [row]: whether a step of the mechanics ends here


class Shares(NamedTuple):
    """Whether a node takes water, and its share of the member's wood."""

    wet: Any
    wood: Any


class Summed(NamedTuple):
    """What a channel has as a weighted sum over the nodes."""

    moisture: Any
    travel: Any  # of the first sorptive element
    flexibility: Any


SUMMED = ix.indexes(Summed)


class Surroundings(NamedTuple):
    """How one section's nodes meet the air. The channels' block is the last."""

    cell_of_node: np.ndarray  # [block, lane], into the flat cells
    shares: np.ndarray  # [block, Shares, lane]
    weights: np.ndarray  # [Summed, channel in use, block, lane]; the last block marks the channel's lane
    terms: np.ndarray  # [Summed, block, lane]: scratch space for the nodes' own values
    rise: np.ndarray  # [block, temperature load, lane]
    diffuses: bool


class Moisture(NamedTuple):
    """One section's state under the weather. A checkpoint keeps every field by its name."""

    cells: np.ndarray  # [diffusion.Cells, y, z]
    last_duration: np.ndarray  # [1]
    exposure: np.ndarray  # [block, law.Exposure and then each sorptive element's law.Window, lane]


class Overview(NamedTuple):
    """The wood's mean moisture in a row, a node's largest change of it, and its least `softening`."""

    moisture: Any
    swing: Any
    softest: Any


_TRAVEL = ix.EXPOSURE_FIELDS + ix.indexes(law.Window).travel


@entry
def expose(
    nodes: ix.Nodes,
    section: int,
    surroundings: Surroundings,
    mesh: Mesh,
    air: Air,
    state: Moisture,
    steps: ix.Steps,
    mean_moisture: np.ndarray,
) -> int:
    """Advance `state`, and fill in the section's part of the steps' exposure, flexibility and swing.

    Sections take their turns in order. Returns how many rows come before one that leaves a node no modulus.
    """
    step = sound = plain(0)
    for row in range(len(air.duration)):
        duration = air.duration[row]
        if row > 0 and surroundings.diffuses and duration > 0:
            temperature = 0.5 * (air.temperature[row - 1] + air.temperature[row]) + air.bulge[row]
            diffuse(mesh, state.cells, air.moisture[row], temperature, duration, state.last_duration[0])
            state.last_duration[0] = duration
        overview = _expose_blocks(nodes, section, surroundings, air, state, steps, row, step)
        if air.kept[row]:
            mean_moisture[step] = total(overview.moisture) + (mean_moisture[step] if section else 0.0)
            steps.swing[step] = max(largest(overview.swing), steps.swing[step] if section else 0.0)
            if sound == step and largest(-overview.softest) < 0.0:
                sound += 1
            step += 1
    return sound


@inlined
def _expose_blocks(
    nodes: ix.Nodes,
    section: int,
    surroundings: Surroundings,
    air: Air,
    state: Moisture,
    steps: ix.Steps,
    row: int,
    step: int,
) -> Overview:
    """One step of the weather at every node, and then at the channels, which follow the nodes' sums.

    If the mechanics has a step there, each block goes to its row `step` at once. The next one's arithmetic
    then hides the wait for that memory.
    """
    count = nodes.sections[section].groups
    keeps = air.kept[row]
    overview = Overview(spread(0.0), spread(0.0), spread(1.0))
    for number in range(count + 1):
        group = nodes.groups[section, number]
        elements = at(nodes.elements, section, number)
        for block in range(group.first, group.last):
            node = node_at(nodes, section, block)
            own = at(state.exposure, block)
            now = load(law.Exposure, own, 0)
            if row > 0:
                moisture = _moisture(surroundings, air, state, node, row, block)
                temperature = _temperature(surroundings, air, row, block)
                shrinkage = spread(line(air.shrinkage, row)[group.shrinkage])
                duration = line(air.duration)[row]
                now = law.expose(node, now, moisture, temperature, shrinkage, duration, line(air.bulge)[row])
                store(own, 0, now)
                u = law.bound_moisture(node, now)
                _drag_windows(own, elements, group.sorptive, u)
                at(surroundings.terms, SUMMED.moisture)[block] = u
            if not keeps:
                continue
            _keep(own, now, steps, section, step, block)
            if number < count:
                before = load(law.Exposure, at(steps.exposure, section, max(step - 1, 0), block), 0)
                overview = _with_block(overview, surroundings, block, node, before, now, own[_TRAVEL])
            else:
                # The first sorptive element takes the mean of the nodes' travel, and not the travel of their
                # mean.
                travel = _summed(surroundings, plain(SUMMED.travel))
                at(steps.exposure, section, step, block)[ix.EXPOSURE_FIELDS] = travel
                flexibility = _summed(surroundings, plain(SUMMED.flexibility))
                at(steps.flexibility, section, step)[0] = flexibility + 1.0 / node.E
    return overview


@inlined
def _summed(surroundings: Surroundings, field: int) -> Lanes:
    """One field of `Summed`, in the channels' lanes."""
    terms = at(surroundings.terms, field)
    last = surroundings.terms.shape[1] - 1
    sums = spread(0.0)
    for channel in range(surroundings.weights.shape[1]):
        weights = at(surroundings.weights, field, channel)
        own = spread(0.0)
        for block in range(last):
            own += weights[block] * terms[block]
        sums += total(own) * weights[last]
    return sums


@inlined
def _moisture(
    surroundings: Surroundings, air: Air, state: Moisture, node: law.Parameters, row: int, block: int
) -> Lanes:
    moisture = spread(line(air.moisture)[row])
    if block == len(surroundings.shares) - 1:
        moisture = _summed(surroundings, plain(SUMMED.moisture))
    elif surroundings.diffuses:
        moisture = gather(line(state.cells, CELL.moisture), surroundings.cell_of_node, block)
    wet = load(Shares, at(surroundings.shares, block), 0).wet
    return np.where(wet < 0.5, node.reference_moisture, moisture)


@inlined
def _temperature(surroundings: Surroundings, air: Air, row: int, block: int) -> Lanes:
    temperature = spread(line(air.temperature)[row])
    for heating in range(air.heating.shape[1]):
        keep_rolled()
        temperature += line(air.heating, row)[heating] * at(surroundings.rise, block)[heating]
    return temperature


@inlined
def _drag_windows(own: Row, elements: Row, count: int, u: Lanes) -> None:
    for n in range(count):
        keep_rolled()
        threshold = load(law.Element, elements, n * ix.ELEMENT_FIELDS).threshold
        first = ix.EXPOSURE_FIELDS + n * ix.WINDOW_FIELDS
        store(own, first, law.drag(load(law.Window, own, first), threshold, u))


@inlined
def _keep(own: Row, now: law.Exposure, steps: ix.Steps, section: int, row: int, block: int) -> None:
    """Copy a block's exposure and travels to a row of the mechanics."""
    copy = at(steps.exposure, section, row, block)
    coming = at(steps.exposure, section, min(row + 1, len(steps.flags) - 1), block)
    store(copy, 0, now)
    for field in range(ix.EXPOSURE_FIELDS):
        prefetch(coming, field)
    for n in range(steps.exposure.shape[3] - ix.EXPOSURE_FIELDS):
        keep_rolled()
        prefetch(coming, ix.EXPOSURE_FIELDS + n)
        copy[ix.EXPOSURE_FIELDS + n] = own[_TRAVEL + n * ix.WINDOW_FIELDS]


@inlined
def _with_block(
    overview: Overview,
    surroundings: Surroundings,
    block: int,
    node: law.Parameters,
    before: law.Exposure,
    now: law.Exposure,
    travel: Lanes,
) -> Overview:
    """The overview with a block of nodes added. It also leaves the block's terms for the channels."""
    softening = law.softening(node, now)
    at(surroundings.terms, SUMMED.travel)[block] = travel
    at(surroundings.terms, SUMMED.flexibility)[block] = 1.0 / softening
    return Overview(
        moisture=overview.moisture + load(Shares, at(surroundings.shares, block), 0).wood * now.moisture,
        swing=np.maximum(overview.swing, abs(now.moisture - before.moisture)),
        softest=np.minimum(overview.softest, softening),
    )
