"""What a step does to a block of nodes, which is the same in all the block's histories.

Opening a step finds its `linearisation` and changes no history, so a rejected step leaves no trace.
"""

from typing import NamedTuple

from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, plain
from creepsim.kernels.fibres import Tangent, node_at, stiffened
from creepsim.kernels.lanes import Lanes, spread
from creepsim.kernels.linearisation import (
    Chain,
    Compliance,
    Memory,
    OpenStep,
    linearise,
    no_chain,
    with_element,
)
from creepsim.kernels.views import Row, at, between, filled, keep_rolled, load, store

# Where the closing step's stress comes from. With NOTHING, no step closes.
NOTHING, DIRECT, ITERATED = range(3)


class Pass(NamedTuple):
    """What closes, and what opens: the step that ends in `row`, from the share `start` to `end`."""

    closing: int
    was_joined: bool
    row: int
    start: float
    end: float
    direct: bool
    joined: bool
    side: int  # which of `NodeWork.steps` takes the step that opens


class Tile(NamedTuple):
    """A group's blocks from `first` up to `last`: so few that their steps stay in the fastest cache.

    Of its `elements`, the `sorptive` come first. If it is `uniform`, the viscous steps of the group's `lead`
    block serve all.
    """

    side: int
    section: int
    group: int
    first: int
    last: int
    sorptive: int
    elements: int
    lead: int
    uniform: bool


@inlined
def exposure_at(steps: ix.Steps, section: int, block: int, row: int, share: float) -> law.Exposure:
    """A block's exposure at `share` of the step that ends in `row`."""
    after = load(law.Exposure, at(steps.exposure, section, row, block), 0)
    if share == 1.0:
        return after
    before = load(law.Exposure, at(steps.exposure, section, row - 1, block), 0)
    return before if share == 0.0 else between(before, after, share)


@inlined
def open_elements(nodes: ix.Nodes, steps: ix.Steps, work: ix.NodeWork, tile: Tile, now: Pass) -> None:
    """The Kelvin steps. They have a loop of their own, so that nothing else waits for an exponential."""
    portion = now.end - now.start
    elements = at(nodes.elements, tile.section, tile.group)
    for block in range(tile.first, tile.last):
        before = at(steps.exposure, tile.section, now.row - 1, block)
        after = at(steps.exposure, tile.section, now.row, block)
        opening = at(work.steps, tile.side, tile.section, block)
        elapsed = load(law.Exposure, after, 0).reduced_time - load(law.Exposure, before, 0).reduced_time
        for n in range(tile.sorptive if tile.uniform and block != tile.lead else tile.elements):
            keep_rolled()
            advance = elapsed
            if n < tile.sorptive:
                advance = after[ix.EXPOSURE_FIELDS + n] - before[ix.EXPOSURE_FIELDS + n]
            element = load(law.Element, elements, n * ix.ELEMENT_FIELDS)
            store(opening, ix.KELVIN + n * ix.KELVIN_FIELDS, law.kelvin_step(element, portion * advance))


@inlined
def viscous_chain(nodes: ix.Nodes, work: ix.NodeWork, tile: Tile, block: int) -> Chain:
    """A block's viscous elements and their open steps, summed."""
    opening = at(work.steps, tile.side, tile.section, tile.lead if tile.uniform else block)
    return _chain(at(nodes.elements, tile.section, tile.group), opening, tile.sorptive, tile.elements)


@inlined
def _chain(elements: Row, opening: Row, first: int, last: int) -> Chain:
    chain = no_chain(spread(0.0))
    for n in range(first, last):
        keep_rolled()
        element = load(law.Element, elements, n * ix.ELEMENT_FIELDS)
        chain = with_element(chain, element, load(law.KelvinStep, opening, ix.KELVIN + n * ix.KELVIN_FIELDS))
    return chain


@inlined
def open_block(
    nodes: ix.Nodes, steps: ix.Steps, work: ix.NodeWork, tile: Tile, block: int, now: Pass, viscous: Chain
) -> tuple[Lanes, Compliance]:
    """Leave a block's step and its `Memory` in `work`. Gives its modulus and compliance."""
    opening = at(work.steps, tile.side, tile.section, block)
    sorptive = _chain(at(nodes.elements, tile.section, tile.group), opening, plain(0), tile.sorptive)
    before = exposure_at(steps, tile.section, block, now.row, now.start)
    after = exposure_at(steps, tile.section, block, now.row, now.end)
    node = node_at(nodes, tile.section, block)
    step = law.step_between(node, before, after)
    store(opening, 0, step)
    creep, memory = linearise(OpenStep(node, after, step), viscous, sorptive, filled(law.History, 0.0))
    if now.direct:
        # The new min(σ, 0) is predicted by the old.
        predicted = memory.compression + (creep.compression - creep.tension)
        memory = Memory(memory.stress, predicted, memory.viscous, memory.sorptive)
    store(at(work.memory, block - tile.first), 0, memory)
    return node.E * law.softening(node, after), creep


@inlined
def open_blocks(nodes: ix.Nodes, steps: ix.Steps, work: ix.NodeWork, tile: Tile, now: Pass) -> None:
    """Leave in `work` all that the nodes' histories and the solver need of the step that opens."""
    section = tile.section
    viscous = no_chain(spread(0.0))
    for block in range(tile.first, tile.last):
        if block == tile.first or not tile.uniform:
            viscous = viscous_chain(nodes, work, tile, block)
        modulus, creep = open_block(nodes, steps, work, tile, block, now, viscous)
        opening = at(work.steps, tile.side, section, block)
        store(opening, ix.CLOSING, ix.Closing(modulus / (1.0 + creep.tension * modulus), creep.stretch))
        if not now.direct:
            iteration = at(work.iteration, section, block)
            store(iteration, 0, ix.Iteration(creep.tension, creep.compression, 1.0 / modulus))
            moduli = filled(law.Moduli, modulus)
            if nodes.groups[section, tile.group].law == law.CUBIC:
                after = exposure_at(steps, section, block, now.row, now.end)
                moduli = law.moduli(node_at(nodes, section, block), after)
            store(iteration, ix.ITERATION_FIELDS, moduli)


@inlined
def with_tile(tangent: Tangent, nodes: ix.Nodes, work: ix.NodeWork, tile: Tile) -> Tangent:
    """The tangent of a direct step, with that of an open tile added."""
    shape = nodes.sections[tile.section]
    for image in range(shape.images):
        offset = image * shape.blocks
        for block in range(tile.first, tile.last):
            keep_rolled()
            geometry = load(ix.Geometry, at(nodes.geometry, tile.section, block + offset), 0)
            closing = load(ix.Closing, at(work.steps, tile.side, tile.section, block), ix.CLOSING)
            tangent = stiffened(tangent, geometry.area * closing.stiffness * closing.stretch, geometry)
    return tangent
