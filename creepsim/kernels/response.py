"""What a history's nodes answer to a trial plane of strain, in an iterated step."""

from typing import Any

import numpy as np

from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, inner, plain
from creepsim.kernels.fibres import (
    Tangent,
    add_forces,
    add_tangent,
    clear,
    node_at,
    side_plane,
    stiffened,
    strain_at,
)
from creepsim.kernels.lanes import Lanes, largest, spread, total
from creepsim.kernels.opening import Pass
from creepsim.kernels.views import at, filled, line, load, store

# A node with no slope left keeps this share of E in the tangent, so that a plastic hinge can be inverted.
LEAST_SLOPE = 1e-7


@inner
def respond(
    nodes: ix.Nodes, state: ix.State, work: ix.NodeWork, trials: ix.Trials, now: Pass, fresh: bool
) -> None:
    """One Newton step on e + C f(e) = stretch ε − free at each node, and each history's forces and tangent.

    The nodes converge along with the member, so what is left of their equation is reported as the misfit.
    A `fresh` call starts from the closed stress, and a later one from the last trial.
    """
    for section in range(len(nodes.sections)):
        shape = nodes.sections[section]
        for history in range(shape.first_history, shape.last_history):
            balance = trials.balance[history]
            if balance.settled:
                continue
            clear(trials, history)
            balance.misfit = balance.scale = 0.0
            for number in range(shape.groups):
                group = nodes.groups[section, number]
                if group.upper and not now.joined:
                    continue
                # Each law gets its own copy of the loop, without the others' branches.
                place = (now.side, section, history)
                if group.law == law.CUBIC:
                    _respond_group(nodes, state, work, trials, place, group, plain(law.CUBIC), fresh)
                elif group.law == law.BILINEAR:
                    _respond_group(nodes, state, work, trials, place, group, plain(law.BILINEAR), fresh)
                else:
                    _respond_group(nodes, state, work, trials, place, group, plain(law.LINEAR), fresh)
            if nodes.halved:
                # A half section has no history of lateral bending. It answers elastically, or noise would
                # grow.
                stiffness = line(trials.tangent, history, ix.LATERAL)[ix.LATERAL]
                line(trials.force, history)[ix.LATERAL] = stiffness * line(trials.plane, history)[ix.LATERAL]


@inlined
def _respond_group(
    nodes: ix.Nodes,
    state: ix.State,
    work: ix.NodeWork,
    trials: ix.Trials,
    place: tuple[int, int, int],
    group: Any,
    short_term: int,
    fresh: bool,
) -> None:
    side, section, history = place
    shape = nodes.sections[section]
    zero = spread(0.0)
    plane = side_plane(trials.plane, state.plane_at_joining, history, group.upper)
    forces = (zero, zero, zero)
    tangent = filled(Tangent, 0.0)
    worst = scale = zero
    waiting = (zero, zero, zero, zero, zero)
    previous = load(ix.Geometry, at(nodes.geometry, section, 0), 0)
    for image in range(shape.images):
        offset = image * shape.blocks
        for block in range(group.first, group.last):
            own = block + offset
            geometry = load(ix.Geometry, at(nodes.geometry, section, own), 0)
            closing = load(ix.Closing, at(work.steps, side, section, block), ix.CLOSING)
            step = load(ix.Iteration, at(work.iteration, section, block), 0)
            moduli = load(law.Moduli, at(work.iteration, section, block), ix.ITERATION_FIELDS)
            plastic = at(state.plastic, history)[own]
            driving = closing.stretch * strain_at(plane, geometry, plain(1)) - at(work.free, own)[history]
            if fresh:
                closed = load(law.History, at(state.nodes, own, history), 0)
                trial = ix.Trial(closed.stress, plastic, closing.stiffness * step.per_modulus)
            else:
                trial = load(ix.Trial, at(work.trials, history, own), 0)
            e = trial.plastic + trial.stress * step.per_modulus
            e += trial.share * (driving - (e + _creep(step, trial.stress) * trial.stress))

            # The block before is summed here, so that the processor need not wait for its division.
            forces, tangent = _add_block(forces, tangent, waiting, previous)
            node = node_at(nodes, section, block)
            stress, slope = law.short_term(short_term, node, moduli, e, plastic)
            # A yielded node may be about to unload, and its soft slope would throw the first trial far off.
            slope = (
                moduli.E
                if fresh and short_term == law.BILINEAR
                else np.maximum(slope, LEAST_SLOPE * moduli.E)
            )
            creep = _creep(step, stress)
            misfit = (driving - e) - creep * stress
            elastic = stress * step.per_modulus
            share = 1.0 / (1.0 + creep * slope)
            inelastic = plastic if short_term == law.LINEAR else e - elastic
            store(at(work.trials, history, own), 0, ix.Trial(stress, inelastic, share))
            worst = np.maximum(worst, abs(misfit))
            scale = np.maximum(scale, abs(elastic))
            waiting = (stress, slope, share, misfit, closing.stretch)
            previous = geometry
    forces, tangent = _add_block(forces, tangent, waiting, previous)
    add_forces(trials, history, total(forces[0]), total(forces[1]), total(forces[2]), group.upper)
    add_tangent(trials, history, tangent, group.upper, nodes.halved)
    balance = trials.balance[history]
    balance.misfit = max(balance.misfit, largest(worst))
    balance.scale = max(balance.scale, largest(scale))


@inlined
def _creep(step: ix.Iteration, stress: Lanes) -> Lanes:
    return np.where(stress < 0.0, step.compression, step.tension)


@inlined
def _add_block(forces: Any, tangent: Tangent, answer: Any, geometry: ix.Geometry) -> Any:
    """Add a block's force, as it will be once its misfit is gone, and its stiffness."""
    stress, slope, share, misfit, stretch = answer
    stiffness = geometry.area * slope * share
    force = geometry.area * stress + stiffness * misfit
    added = (
        forces[0] + force,
        forces[1] + force * geometry.lever,
        forces[2] + force * geometry.lateral_lever,
    )
    return added, stiffened(tangent, stiffness * stretch, geometry)
