"""Newton's iteration of one step, and what its equilibrium amounts to."""

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, plain
from creepsim.kernels.member import first_slope, slope_force, solve_member
from creepsim.kernels.opening import Pass
from creepsim.kernels.response import respond
from creepsim.kernels.strength import ruptures
from creepsim.kernels.views import line

# What may be left of a history's forces and of a node's strain, as a share of the largest stress in it.
TOLERANCE = 1e-6
EXACT_TOLERANCE = 1e-10
_ITERATIONS = 60
# Where supports hold the axis, the force on the slopes is that of the iteration before. Beside a hinge
# that can swing to and fro, so after this many iterations only this share of its change is taken.
_UNDAMPED = 5
_DAMPING = 0.3
# In second order, a step of some duration may add this share to the largest slope, or this many radians.
_GROWTH = 0.02
_SMALL_SLOPE = 1e-4
# A history with less than this share of its elastic stiffness left is a plastic hinge.
_HINGE = 1e-3


@inlined
def equilibrate(
    nodes: ix.Nodes,
    member: ix.Member,
    state: ix.State,
    node_work: ix.NodeWork,
    trials: ix.Trials,
    work: ix.CouplingWork,
    unlocked: int,
    now: Pass,
    tolerance: float,
) -> int:
    """Iterate the open step. DONE, or why not: UNSTABLE, COLLAPSED or STUCK.

    Without couplings, each history stops on its own.
    """
    hinged = False
    for iteration in range(_ITERATIONS):
        settled = iteration > 0 and _axial_force_settled(member, trials, work, tolerance)
        respond(nodes, state, node_work, trials, now, iteration == 0)
        for history in range(len(trials.plane)):
            if not trials.balance[history].settled:
                balanced = iteration > 0 and _balanced(
                    member, trials, history, tolerance, nodes.direct_swing >= 0
                )
                trials.balance[history].settled = balanced and unlocked == 0
                settled = settled and balanced
        if settled:
            return ix.DONE
        _take_axial_force(member, trials, work, 1.0 if iteration < _UNDAMPED else _DAMPING)
        stable = solve_member(nodes.sections, member, trials, work, unlocked, bool(plain(0)))
        hinged = hinged or _has_hinge(member, trials)
        if not stable and len(member.slope_force):
            return ix.UNSTABLE
    return ix.COLLAPSED if hinged else ix.STUCK


@inlined
def _balanced(member: ix.Member, trials: ix.Trials, history: int, tolerance: float, linear: bool) -> bool:
    balance = trials.balance[history]
    residual = balance.misfit
    strain = 0.01
    for i in range(ix.COMPONENT_COUNT):
        missing = line(trials.target, history)[i] - line(trials.force, history)[i]
        residual += line(member.strain_per_force, history)[i] * abs(missing)
        strain += line(member.reach, history)[i] * abs(line(trials.plane, history)[i])
    # The second term is what rounding leaves. NaN fails, and so does a plastic flow beyond all sense.
    return residual <= tolerance * balance.scale + 1e-13 * strain and (linear or strain < 10.0)


@inlined
def _take_axial_force(member: ix.Member, trials: ix.Trials, work: ix.CouplingWork, share: float) -> None:
    first = first_slope(member)
    for slope in range(len(member.slope_force)):
        kept = (1.0 - share) * work.axial_force[first + slope] if share < 1.0 else 0.0
        work.axial_force[first + slope] = kept + share * slope_force(member, trials, slope)


@inlined
def _axial_force_settled(
    member: ix.Member, trials: ix.Trials, work: ix.CouplingWork, tolerance: float
) -> bool:
    """Whether the axial force that acted on the slopes is the one that came out, where supports hold it."""
    first = first_slope(member)
    error = size = 0.0
    for slope in range(len(member.slope_force)):
        force = slope_force(member, trials, slope)
        error += abs(force - work.axial_force[first + slope])
        size += abs(force)
    return (
        error <= tolerance * size + 1e-13 * member.reach[0, ix.BENDING] / member.strain_per_force[0, ix.AXIAL]
    )


@inlined
def _has_hinge(member: ix.Member, trials: ix.Trials) -> bool:
    for history in range(len(trials.plane)):
        per_force = line(member.strain_per_force, history)
        for i in range(ix.SLIP):
            if line(trials.tangent, history, i)[i] * _HINGE > per_force[i] ** 2 / per_force[ix.AXIAL]:
                return True
    return False


@inlined
def judge(
    nodes: ix.Nodes,
    member: ix.Member,
    state: ix.State,
    node_work: ix.NodeWork,
    work: ix.CouplingWork,
    timed: bool,
) -> int:
    """What an equilibrium amounts to: DONE, RUPTURED, RUNAWAY, or TOO_LONG for a step that must be halved."""
    if nodes.can_rupture and ruptures(nodes, node_work):
        return ix.RUPTURED
    first = first_slope(member)
    slopes = line(work.mismatch)
    for place in range(len(member.sway)):
        sway = 0.0
        for slope in range(len(state.slope)):
            sway += line(member.sway, place)[slope] * (
                slopes[first + slope] - line(member.bow)[first + slope]
            )
        if abs(sway) >= 1.0:
            return ix.RUNAWAY
    growth = steepest = 0.0
    for slope in range(len(state.slope)):
        growth = max(growth, abs(slopes[first + slope] - state.slope[slope]))
        steepest = max(steepest, abs(state.slope[slope]))
    return ix.TOO_LONG if timed and growth > _GROWTH * steepest + _SMALL_SLOPE else ix.DONE
