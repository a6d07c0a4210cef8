"""One pass over all histories, which closes a step and opens the next.

A *direct* step is one of linear laws and of elements alike in both signs, in which irrecoverable creep is
slight. It predicts min(σ′, 0) by min(σ, 0), which leaves one linear equation with the same stiffness in every
history, and closes with the true value. Any other step is iterated by `response`.
"""

from typing import Any

from creepsim.kernels import layout as ix
from creepsim.kernels.closing import Form, block_at, close_blocks, close_lags, update
from creepsim.kernels.compiling import inlined, plain
from creepsim.kernels.fibres import Tangent, add_forces, add_tangent, clear, forces_at, side_plane
from creepsim.kernels.lanes import spread, total
from creepsim.kernels.opening import (
    DIRECT,
    NOTHING,
    Pass,
    Tile,
    open_block,
    open_blocks,
    open_elements,
    viscous_chain,
    with_tile,
)
from creepsim.kernels.views import at, filled, keep_rolled, line, load, store


@inlined
def sweep(
    nodes: ix.Nodes, state: ix.State, steps: ix.Steps, work: ix.NodeWork, trials: ix.Trials, now: Pass
) -> None:
    """Close the open step at the trial planes and open the next.

    For a direct step, leave each section's tangent in its first history, and each history's present forces.
    """
    for history in range(len(state.plane)):
        keep_rolled()
        clear(trials, history)
        if now.closing != NOTHING and not now.was_joined:
            for i in range(ix.SLIP):
                line(state.plane_at_joining, history)[i] = line(trials.plane, history)[i]
    for section in range(len(nodes.sections)):
        count = nodes.sections[section].groups
        for number in range(count + 1):
            group = nodes.groups[section, number]
            if group.upper and not now.joined:
                continue
            if number < count:
                _sweep_group(nodes, state, steps, work, trials, section, group, now)
            else:
                _sweep_channels(nodes, state, steps, work, trials, section, group, now)
    for history in range(len(state.plane)):
        keep_rolled()
        for i in range(ix.COMPONENT_COUNT):
            line(state.plane, history)[i] = line(trials.plane, history)[i]
    for pattern in range(len(state.amplitude)):
        keep_rolled()
        line(state.amplitude)[pattern] = line(trials.amplitude)[pattern]


@inlined
def _sweep_group(
    nodes: ix.Nodes,
    state: ix.State,
    steps: ix.Steps,
    work: ix.NodeWork,
    trials: ix.Trials,
    section: int,
    group: Any,
    now: Pass,
) -> None:
    shape = nodes.sections[section]
    upper = group.upper
    closing = NOTHING if upper and not now.was_joined else now.closing
    for history in range(shape.first_history, shape.last_history):
        keep_rolled()
        resultants = at(work.resultants, history)
        store(resultants, ix.FORCES, filled(ix.Plane, 0.0))
        store(resultants, ix.OLD_PLANE, side_plane(state.plane, state.plane_at_joining, history, upper))
        store(resultants, ix.PLANE, side_plane(trials.plane, state.plane_at_joining, history, upper))
    tangent = filled(Tangent, 0.0)
    for first in range(group.first, group.last, ix.TILE):
        tile = _tile(now, section, group, first)
        open_elements(nodes, steps, work, tile, now)
        open_blocks(nodes, steps, work, tile, now)
        if now.direct:
            tangent = with_tile(tangent, nodes, work, tile)
        if closing == DIRECT and nodes.halved and shape.images == 2:
            close_blocks(nodes, state, steps, work, tile, now, Form(plain(DIRECT), plain(0), plain(2)))
        else:
            close_blocks(nodes, state, steps, work, tile, now, Form(closing, plain(1), shape.images))
    if now.direct:
        add_tangent(trials, shape.first_history, tangent, upper, nodes.halved)
        for history in range(shape.first_history, shape.last_history):
            keep_rolled()
            resultants = at(work.resultants, history)
            plane = load(ix.Plane, resultants, ix.PLANE)
            forces = forces_at(plane, tangent, load(ix.Plane, resultants, ix.FORCES), nodes.halved)
            add_forces(
                trials, history, total(forces.axial), total(forces.bending), total(forces.lateral), upper
            )


@inlined
def _tile(now: Pass, section: int, group: Any, first: int) -> Tile:
    last = min(first + ix.TILE, group.last)
    elements = group.sorptive + group.viscous
    return Tile(
        now.side, section, group.number, first, last, group.sorptive, elements, group.first, group.uniform
    )


@inlined
def _sweep_channels(
    nodes: ix.Nodes,
    state: ix.State,
    steps: ix.Steps,
    work: ix.NodeWork,
    trials: ix.Trials,
    section: int,
    group: Any,
    now: Pass,
) -> None:
    """Shear, twist and the connection are each one linear node, the same all along a section.

    So its history is kept by pattern, with the pattern's amplitude for its stress.
    """
    tile = _tile(now, section, group, group.first)
    open_elements(nodes, steps, work, tile, now)
    _, creep = open_block(
        nodes, steps, work, tile, tile.first, now, viscous_chain(nodes, work, tile, tile.first)
    )
    block = block_at(nodes, steps, work, tile, tile.first, now)
    zero = spread(0.0)
    form = Form(NOTHING if now.closing == NOTHING else DIRECT, plain(0), plain(1))
    for pattern in range(len(state.amplitude)):
        amplitude = line(trials.amplitude)[pattern]
        if form.closing == DIRECT:
            for channel in range(ix.CHANNEL_COUNT):
                flexibility, free = channel_terms(work, section, channel, pattern)
                line(state.distortion, section, channel)[pattern] = flexibility * amplitude + free
        updated = update(at(state.channels, section, pattern), block, spread(amplitude), zero, zero, form)
        at(work.channel_free, section)[pattern] = close_lags(block, updated, updated, form)[0]
    after = at(steps.flexibility, section, now.row)[0]
    elastic = after - (1.0 - now.end) * (after - at(steps.flexibility, section, now.row - 1)[0])
    at(work.channel_compliance, section)[0] = elastic + creep.tension


@inlined
def channel_terms(work: ix.NodeWork, section: int, channel: int, pattern: int) -> tuple[float, float]:
    """In the open step, a pattern's distortion is the first of these times its amplitude, plus the second."""
    flexibility = line(work.channel_compliance, section)
    free = line(work.channel_free, section, pattern)
    other = channel + ix.CHANNEL_COUNT
    return flexibility[channel] + flexibility[other], free[channel] + free[other]
