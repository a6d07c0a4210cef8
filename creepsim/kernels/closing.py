"""Closes a step in each history of a block, and finds the free strain of the next. Most time goes here.

A block and its image go through this together. They share every coefficient, and each fills the other's
waits.
"""

from typing import NamedTuple

from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, plain
from creepsim.kernels.fibres import node_at, strain_at
from creepsim.kernels.lanes import Lanes, spread
from creepsim.kernels.linearisation import Memory, OpenStep, free_strain, with_lags
from creepsim.kernels.opening import DIRECT, ITERATED, NOTHING, Pass, Tile, exposure_at
from creepsim.kernels.views import Row, at, beyond, keep_rolled, load, prefetch, store


class Form(NamedTuple):
    """Which way the loops go. Constants here give a caller its own copy of them, without the branches."""

    closing: int
    sideways: int
    images: int


class ChainSteps(NamedTuple):
    """A chain's elements, from `first` up to `last`, with their steps that close and those that open."""

    first: int
    last: int
    closing: Row
    opening: Row


class Block(NamedTuple):
    """All that a block's histories need to close one step and open the next."""

    closed: law.Step
    stiffness: ix.Closing
    opened: OpenStep
    memory: Memory
    viscous: ChainSteps
    sorptive: ChainSteps


class Image(NamedTuple):
    """The block or its image, with its rows in one history. `weight` is its force per unit of free strain."""

    place: int
    geometry: ix.Geometry
    weight: Lanes
    own: Row
    free: Row


class Updated(NamedTuple):
    """A row of history that has closed but for its lags, and its `free` but for theirs."""

    own: Row
    old_stress: Lanes
    stress: Lanes
    free: Lanes


@inlined
def close_blocks(
    nodes: ix.Nodes, state: ix.State, steps: ix.Steps, work: ix.NodeWork, tile: Tile, now: Pass, form: Form
) -> None:
    """Close an open tile at the planes in `work.resultants`, and add the forces of its free strain there."""
    shape = nodes.sections[tile.section]
    first = shape.first_history
    last = shape.last_history
    offset = (form.images - 1) * shape.blocks
    for number in range(tile.first, tile.last):
        coming = at(steps.exposure, tile.section, min(now.row + 1, len(steps.flags) - 1), number)
        for field in range(ix.EXPOSURE_FIELDS):
            prefetch(coming, field)
        for n in range(tile.sorptive):
            keep_rolled()
            prefetch(coming, ix.EXPOSURE_FIELDS + n)
        block = block_at(nodes, steps, work, tile, number, now)
        stiffness = load(ix.Closing, at(work.steps, tile.side, tile.section, number), ix.CLOSING).stiffness
        lower = _image(nodes, state, work, tile.section, number, first, stiffness)
        upper = _image(nodes, state, work, tile.section, number + offset, first, stiffness)
        resultants = beyond(at(work.resultants), first * ix.RESULTANT_FIELDS)
        for history in range(first, last):
            one = _close(state, work, block, lower, resultants, history, form)
            other = _close(state, work, block, upper, resultants, history, form) if form.images == 2 else one
            free = close_lags(block, one, other, form)
            forces = _with_free(load(ix.Plane, resultants, ix.FORCES), lower, free[0])
            if form.images == 2:
                forces = _with_free(forces, upper, free[1])
            resultants[ix.FORCES + ix.AXIAL] = forces.axial
            resultants[ix.FORCES + ix.BENDING] = forces.bending
            if form.sideways:
                resultants[ix.FORCES + ix.LATERAL] = forces.lateral
            lower = _in_next_history(lower, state)
            upper = _in_next_history(upper, state)
            resultants = beyond(resultants, ix.RESULTANT_FIELDS)


@inlined
def block_at(
    nodes: ix.Nodes, steps: ix.Steps, work: ix.NodeWork, tile: Tile, number: int, now: Pass
) -> Block:
    """What opening a tile has left for one of its blocks."""
    closing = at(work.steps, 1 - tile.side, tile.section, number)
    opening = at(work.steps, tile.side, tile.section, number)
    viscous = ChainSteps(tile.sorptive, tile.elements, closing, opening)
    if tile.uniform:
        lead = at(work.steps, tile.side, tile.section, tile.lead)
        viscous = ChainSteps(
            tile.sorptive, tile.elements, at(work.steps, 1 - tile.side, tile.section, tile.lead), lead
        )
    exposure = exposure_at(steps, tile.section, number, now.row, now.end)
    return Block(
        closed=load(law.Step, closing, 0),
        stiffness=load(ix.Closing, closing, ix.CLOSING),
        opened=OpenStep(node_at(nodes, tile.section, number), exposure, load(law.Step, opening, 0)),
        memory=load(Memory, at(work.memory, number - tile.first), 0),
        viscous=viscous,
        sorptive=ChainSteps(plain(0), tile.sorptive, closing, opening),
    )


@inlined
def _image(
    nodes: ix.Nodes,
    state: ix.State,
    work: ix.NodeWork,
    section: int,
    place: int,
    history: int,
    stiffness: Lanes,
) -> Image:
    geometry = load(ix.Geometry, at(nodes.geometry, section, place), 0)
    free = beyond(at(work.free, place), history)
    own = beyond(at(state.nodes, place), history * state.nodes.shape[2])
    return Image(place, geometry, stiffness * geometry.area, own, free)


@inlined
def _in_next_history(image: Image, state: ix.State) -> Image:
    own = beyond(image.own, state.nodes.shape[2])
    return Image(image.place, image.geometry, image.weight, own, beyond(image.free, 1))


@inlined
def _close(
    state: ix.State, work: ix.NodeWork, block: Block, image: Image, resultants: Row, history: int, form: Form
) -> Updated:
    old_strain = strain_at(load(ix.Plane, resultants, ix.OLD_PLANE), image.geometry, form.sideways)
    strain = strain_at(load(ix.Plane, resultants, ix.PLANE), image.geometry, form.sideways)
    stress = spread(0.0)
    if form.closing == DIRECT:
        stiffness, stretch = block.stiffness
        stress = stiffness * (stretch * strain - image.free[0])
    elif form.closing == ITERATED:
        trial = load(ix.Trial, at(work.trials, history, image.place), 0)
        stress = trial.stress
        at(state.plastic, history)[image.place] = trial.plastic
    return update(image.own, block, stress, old_strain, strain, form)


@inlined
def update(own: Row, block: Block, stress: Lanes, old_strain: Lanes, strain: Lanes, form: Form) -> Updated:
    """Close a row's law.History at this stress and strain, if a step closes."""
    history = load(law.History, own, 0)
    old_stress = history.stress
    if form.closing != NOTHING:
        history = law.update(block.closed, history, stress, old_strain, strain)
        store(own, 0, history)
    free = free_strain(block.opened, block.memory, history, strain, spread(0.0))
    return Updated(own, old_stress, stress, free)


@inlined
def close_lags(block: Block, one: Updated, other: Updated, form: Form) -> tuple[Lanes, Lanes]:
    """Close the lags of one row, or with two images of both. Gives each one's whole free strain."""
    sorptive = _carried(block.sorptive, one, other, form)
    viscous = _carried(block.viscous, one, other, form)
    return (
        with_lags(one.free, block.memory, viscous[0], sorptive[0]),
        with_lags(other.free, block.memory, viscous[1], sorptive[1]),
    )


@inlined
def _carried(chain: ChainSteps, one: Updated, other: Updated, form: Form) -> tuple[Lanes, Lanes]:
    """Close a chain's lags, and give the Σ a d that they carry into the next step."""
    of_one = of_other = spread(0.0)
    for n in range(chain.first, chain.last):
        keep_rolled()
        place = ix.KELVIN + n * ix.KELVIN_FIELDS
        decay = load(law.KelvinStep, chain.opening, place).decay
        step = load(law.KelvinStep, chain.closing, place)
        if form.closing == DIRECT:
            step = law.KelvinStep(step.decay, step.tension, step.tension)
        of_one += decay * _lag(one, n, step, form)
        if form.images == 2:
            of_other += decay * _lag(other, n, step, form)
    return of_one, of_other


@inlined
def _lag(row: Updated, n: int, step: law.KelvinStep, form: Form) -> Lanes:
    lag = row.own[ix.HISTORY_FIELDS + n]
    if form.closing != NOTHING:
        lag = law.kelvin_lag(step, lag, row.old_stress, row.stress)
        row.own[ix.HISTORY_FIELDS + n] = lag
    return lag


@inlined
def _with_free(forces: ix.Plane, image: Image, free: Lanes) -> ix.Plane:
    """Keep an image's free strain, and give the forces with those of that strain added."""
    image.free[0] = free
    return ix.Plane(
        axial=forces.axial - image.weight * free,
        bending=forces.bending - image.weight * image.geometry.lever * free,
        lateral=forces.lateral - image.weight * image.geometry.lateral_lever * free,
    )
