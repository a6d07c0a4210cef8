"""The time loop: take a range of sections through a run of steps, halving a step where it must."""

import numpy as np

from creepsim.kernels import layout as ix
from creepsim.kernels.channels import advance_channels
from creepsim.kernels.compiling import entry, inlined, inner, plain
from creepsim.kernels.conditions import part_way
from creepsim.kernels.equilibrium import EXACT_TOLERANCE, TOLERANCE, equilibrate, judge
from creepsim.kernels.fading import fade_chains
from creepsim.kernels.history import DIRECT, ITERATED, NOTHING, advance_nodes
from creepsim.kernels.member import solve_member
from creepsim.kernels.response import utilise
from creepsim.kernels.turns import await_turn, give_turn

# A failure is placed to within this share of a step. A step is halved for accuracy only down to the second.
SHORTEST, _SHORTEST_FOR_ACCURACY = 2.0**-18, 2.0**-8
# A step that has been rejected this often is given up, and not crawled through for hours.
_MOST_REJECTIONS = 600


@entry
def march(
    nodes: ix.Nodes,
    member: ix.Member,
    state: ix.State,
    steps: ix.Steps,
    work: ix.Work,
    samples: ix.Samples,
    sections: tuple[int, int],
    turn: np.ndarray,
) -> tuple[int, int, float, int]:
    """March the sections from `sections[0]` up to `sections[1]`; the first also carries shear and twist.

    Returns how it ended, the row and the share of its step that were reached, and the count of samples.
    After a failure the state is the last equilibrium, and the last sample is of that.
    """
    give_turn(turn)
    leads, alone = sections[0] == 0, sections[1] - sections[0] == len(member.weight)
    final = len(steps.flags) - 1
    row, sampled, closing, outcome = plain(1), plain(0), plain(NOTHING), plain(ix.DONE)
    done, size, rejections, due, closed = 0.0, 1.0, 0, False, state.last_step[sections[0]]
    for chain in range(len(work.chain_sums)):
        work.chain_sums[chain, ix.FOR_OPEN] = -1.0
    for section in range(sections[0], sections[1]):
        for i in range(3):
            work.sections[section, ix.CLOSED_PLANE + i] = state.plane[section, i]
    while True:
        if closing == NOTHING:
            _go_back(member, state, work, sections)
        shares = done, min(done + size, 1.0)
        duration = (shares[1] - done) * steps.conditions[row, ix.DURATION]
        exact = (steps.flags[row] & ix.EXACT) != 0
        direct = not exact and (shares[1] - done) * steps.conditions[row, ix.SWING] <= nodes.direct_swing
        fade_chains(nodes.chains, work.fading, work.chain_sums, closing != NOTHING, closed, duration)
        advance_nodes(nodes, state, steps, work, sections, closing, row, shares, direct)
        if leads:
            advance_channels(member, state, steps, work, closing != NOTHING, row, shares)
        if due or outcome != ix.DONE:
            _sample(nodes, state, steps, work, samples, sections, row, done, sampled)
            sampled += 1
        if row == final or outcome != ix.DONE:
            break

        for load in range(member.loads):
            work.amplitude[load] = part_way(steps.factors, row, load, shares[1])
        if direct:
            solve_member(member, work, sections, direct)
            verdict = ix.DONE
        else:
            verdict = equilibrate(
                nodes, member, state, work, sections, EXACT_TOLERANCE if exact else TOLERANCE
            )
            if verdict == ix.DONE:
                verdict = judge(
                    nodes, member, state, work, sections, duration > 0 and size > _SHORTEST_FOR_ACCURACY
                )

        due, closing = False, NOTHING
        if verdict != ix.DONE and not alone:
            outcome = ix.DIVIDED
            break
        if verdict != ix.DONE and size > SHORTEST and (rejections < _MOST_REJECTIONS or verdict == ix.HASTY):
            size, rejections = size / 2, rejections + 1
            continue
        # Only the shortest step shows that the member has failed.
        outcome = verdict if verdict == ix.DONE or size <= SHORTEST else ix.STUCK
        if outcome == ix.DONE or outcome == ix.RUPTURED or outcome == ix.RUNAWAY:
            closing, closed = DIRECT if direct else ITERATED, duration
            for slope in range(len(state.slope)):
                state.slope[slope] = work.couplings[
                    ix.SLOPE, len(member.component) - len(state.slope) + slope
                ]
            done, size = shares[1], min(2 * size, 1.0)
            if done == 1.0 and verdict == ix.DONE:
                due = (steps.flags[row] & ix.SAMPLED) != 0
                row, done, size, rejections = row + 1, 0.0, 1.0, 0
    for section in range(sections[0], sections[1]):
        state.last_step[section] = closed
        for i in range(3):
            state.plane[section, i] = work.sections[section, ix.CLOSED_PLANE + i]
    await_turn(turn)
    return outcome, row, done, sampled


@inlined
def _go_back(member: ix.Member, state: ix.State, work: ix.Work, sections: tuple[int, int]) -> None:
    """Start the trial from the last equilibrium."""
    for pattern in range(len(work.amplitude)):
        work.amplitude[pattern] = state.amplitude[pattern]
    for section in range(sections[0], sections[1]):
        for i in range(3):
            work.sections[section, ix.PLANE + i] = work.sections[section, ix.CLOSED_PLANE + i]
            force = 0.0
            for pattern in range(len(work.amplitude)):
                force += work.amplitude[pattern] * member.patterns[pattern, i, section]
            work.sections[section, ix.TARGET + i] = force


@inner
def _sample(
    nodes: ix.Nodes,
    state: ix.State,
    steps: ix.Steps,
    work: ix.Work,
    samples: ix.Samples,
    sections: tuple[int, int],
    row: int,
    share: float,
    index: int,
) -> None:
    if nodes.has_strengths:
        utilise(nodes, state, steps, work, sections, row, share)
    for section in range(sections[0], sections[1]):
        samples.utilisation[index, section] = work.sections[section, ix.UTILISATION]
        for i in range(3):
            samples.plane[index, section, i] = work.sections[section, ix.CLOSED_PLANE + i]
    if sections[0] == 0:
        for pattern in range(len(state.amplitude)):
            samples.amplitude[index, pattern] = state.amplitude[pattern]
            for channel in range(ix.CHANNELS):
                samples.distortion[index, channel, pattern] = state.distortion[channel, pattern]
