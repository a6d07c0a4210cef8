"""The time loop: take the member through a batch of steps, halving a step where it must."""

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import entry, inlined, plain
from creepsim.kernels.equilibrium import EXACT_TOLERANCE, TOLERANCE, equilibrate, judge
from creepsim.kernels.member import find_targets, first_slope, open_couplings, solve_member
from creepsim.kernels.opening import DIRECT, ITERATED, NOTHING, Pass
from creepsim.kernels.strength import utilise
from creepsim.kernels.sweep import sweep
from creepsim.kernels.views import line

# A failure is placed to within this share of a step.
SHORTEST = 2.0**-18
_SHORTEST_FOR_ACCURACY = 2.0**-8
# A step that has been rejected this often is given up, and not crawled through for hours.
_MOST_REJECTIONS = 600


@entry
def march(
    nodes: ix.Nodes,
    member: ix.Member,
    state: ix.State,
    steps: ix.Steps,
    node_work: ix.NodeWork,
    trials: ix.Trials,
    work: ix.CouplingWork,
    samples: ix.Samples,
) -> tuple[int, int, float, int]:
    """Returns how it ended, the row and the share of its step that were reached, and the count of samples.

    After a failure the state is the last equilibrium, and the last sample is of that.
    """
    final = len(steps.flags) - 1
    row = plain(1)
    sampled = side = rejections = plain(0)
    closing = plain(NOTHING)
    outcome = plain(ix.DONE)
    done = 0.0
    size = 1.0
    due = False
    was_joined = (steps.flags[0] & ix.JOINED) != 0
    while True:
        if closing == NOTHING:
            _go_back(member, state, trials)
        end = min(done + size, 1.0)
        exact = (steps.flags[row] & ix.EXACT) != 0
        joined = (steps.flags[row] & ix.JOINED) != 0
        direct = not exact and (end - done) * steps.swing[row] <= nodes.direct_swing
        side = 1 - side
        now = Pass(closing, was_joined, row, done, end, direct, joined, side)
        sweep(nodes, state, steps, node_work, trials, now)
        if due or outcome != ix.DONE:
            used = line(samples.utilisation, sampled)
            samples.cracking[sampled] = utilise(nodes, member, state, steps, node_work, trials, now, used)
            _sample(state, samples, sampled)
            sampled += 1
        if row == final or outcome != ix.DONE:
            return outcome, row, done, sampled

        for load in range(member.loads):
            after = steps.factors[row, load]
            trials.amplitude[load] = after - (1.0 - end) * (after - steps.factors[row - 1, load])
        for history in range(len(trials.balance)):
            trials.balance[history].settled = False
        unlocked = plain(0)
        if steps.locked.shape[1]:
            unlocked = open_couplings(
                member, state, node_work, work, steps.locked, row, (1.0 - end) / (1.0 - done)
            )
        if direct:
            solve_member(nodes.sections, member, trials, work, unlocked, direct)
            verdict = ix.DONE
        else:
            tolerance = EXACT_TOLERANCE if exact else TOLERANCE
            verdict = equilibrate(nodes, member, state, node_work, trials, work, unlocked, now, tolerance)
            if verdict == ix.DONE:
                timed = steps.duration[row] > 0 and size > _SHORTEST_FOR_ACCURACY
                verdict = judge(nodes, member, state, node_work, work, timed)

        due = False
        closing = NOTHING
        if (
            verdict != ix.DONE
            and size > SHORTEST
            and (rejections < _MOST_REJECTIONS or verdict == ix.TOO_LONG)
        ):
            size /= 2
            rejections += 1
            continue
        # Only the shortest step shows that the member has failed.
        outcome = verdict if verdict == ix.DONE or size <= SHORTEST else ix.STUCK
        if outcome == ix.DONE or outcome == ix.RUPTURED or outcome == ix.RUNAWAY:
            closing = DIRECT if direct else ITERATED
            was_joined = joined
            for slope in range(len(state.slope)):
                state.slope[slope] = work.mismatch[first_slope(member) + slope]
            done = end
            size = min(2 * size, 1.0)
            if done == 1.0 and verdict == ix.DONE:
                due = (steps.flags[row] & ix.SAMPLED) != 0
                row += 1
                done = 0.0
                size = 1.0
                rejections = 0


@inlined
def _go_back(member: ix.Member, state: ix.State, trials: ix.Trials) -> None:
    """Start the trial from the last equilibrium."""
    for pattern in range(len(state.amplitude)):
        trials.amplitude[pattern] = state.amplitude[pattern]
    for history in range(len(state.plane)):
        for i in range(ix.COMPONENT_COUNT):
            line(trials.plane, history)[i] = line(state.plane, history)[i]
    find_targets(member, trials)


@inlined
def _sample(state: ix.State, samples: ix.Samples, sample: int) -> None:
    for history in range(len(state.plane)):
        for i in range(ix.COMPONENT_COUNT):
            line(samples.plane, sample, history)[i] = line(state.plane, history)[i]
    for pattern in range(len(state.amplitude)):
        line(samples.amplitude, sample)[pattern] = state.amplitude[pattern]
        for section in range(len(state.distortion)):
            for channel in range(ix.CHANNEL_COUNT):
                distortion = line(state.distortion, section, channel)[pattern]
                line(samples.distortion, sample, section, channel)[pattern] = distortion
