"""How near the nodes are to their limits of stress."""

import numpy as np

from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, inner
from creepsim.kernels.fibres import node_at
from creepsim.kernels.lanes import Lanes, largest, spread, total
from creepsim.kernels.opening import Pass, exposure_at
from creepsim.kernels.views import Line, Row, at, keep_rolled, line, load


@inner
def ruptures(nodes: ix.Nodes, work: ix.NodeWork) -> bool:
    """Whether the trial stress of any node has reached its rupture stress."""
    worst = spread(0.0)
    for section in range(len(nodes.sections)):
        shape = nodes.sections[section]
        for history in range(shape.first_history, shape.last_history):
            for image in range(shape.images):
                for block in range(shape.blocks):
                    limits = load(ix.Strengths, at(nodes.strengths, section, block), 0)
                    stress = load(ix.Trial, at(work.trials, history, block + image * shape.blocks), 0).stress
                    used = np.maximum(stress * limits.tensile_rupture, -stress * limits.compressive_rupture)
                    worst = np.maximum(worst, used)
    return largest(worst) >= 1.0


@inner
def utilise(
    nodes: ix.Nodes,
    member: ix.Member,
    state: ix.State,
    steps: ix.Steps,
    work: ix.NodeWork,
    trials: ix.Trials,
    now: Pass,
    utilisation: Line,
) -> float:
    """Each probe's largest |σₐ|/fₐ + |σ − σₐ|/bending_strength, with σₐ = E N / ∫E dA.

    Returns the cracking.
    """
    stresses = at(work.probe)
    cracking = spread(0.0)
    rigidity = 0.0
    known = -1
    for number in range(len(member.probes)):
        section = member.probes[number].section
        shape = nodes.sections[section]
        force = _superpose(member, state, trials, number, shape.images * shape.blocks, stresses)
        if force != 0.0 and section != known:
            rigidity = _rigidity(nodes, steps, section, now)
            known = section
        worst = spread(0.0)
        for group in nodes.groups[section, : shape.groups]:
            for image in range(shape.images if now.was_joined or not group.upper else 0):
                offset = image * shape.blocks
                for block in range(group.first, group.last):
                    limits = load(ix.Strengths, at(nodes.strengths, section, block), 0)
                    stress = stresses[offset + block]
                    used = abs(stress) * limits.bending
                    if force != 0.0:
                        axial = force / rigidity * _modulus(nodes, steps, section, block, now)
                        direct = abs(axial) * (limits.compressive if force < 0 else limits.tensile)
                        used = direct + abs(stress - axial) * limits.bending
                    whole = np.maximum(stress * limits.whole_tensile, -stress * limits.whole_compressive)
                    worst = np.maximum(worst, np.maximum(used, whole))
                    cracking = np.maximum(cracking, stress * limits.cracking)
        utilisation[number] = largest(worst)
    return largest(cracking)


@inlined
def _superpose(
    member: ix.Member, state: ix.State, trials: ix.Trials, number: int, blocks: int, stresses: Row
) -> float:
    """Fill in a probe's stresses, and give its axial force."""
    probe = member.probes[number]
    force = 0.0
    for index in range(probe.first, probe.last):
        history = member.probe_terms[index].history
        weight = member.probe_terms[index].weight
        force += weight * line(trials.target, history)[ix.AXIAL]
        for block in range(blocks):
            own = weight * load(law.History, at(state.nodes, block, history), 0).stress
            stresses[block] = own + stresses[block] if index > probe.first else own
    return force


@inlined
def _modulus(nodes: ix.Nodes, steps: ix.Steps, section: int, block: int, now: Pass) -> Lanes:
    """E at the end of the closed step."""
    node = node_at(nodes, section, block)
    return node.E * law.softening(node, exposure_at(steps, section, block, now.row, now.start))


@inlined
def _rigidity(nodes: ix.Nodes, steps: ix.Steps, section: int, now: Pass) -> float:
    """∫E dA."""
    shape = nodes.sections[section]
    rigidity = spread(0.0)
    for group in nodes.groups[section, : shape.groups]:
        for block in range(group.first, group.last if now.was_joined or not group.upper else 0):
            modulus = _modulus(nodes, steps, section, block, now)
            for image in range(shape.images):
                keep_rolled()
                geometry = load(ix.Geometry, at(nodes.geometry, section, block + image * shape.blocks), 0)
                rigidity += modulus * geometry.area
    return total(rigidity)
