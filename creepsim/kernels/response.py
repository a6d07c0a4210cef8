"""What a section's nodes answer to a trial plane of strain, and how near they are to their limits."""

from typing import Any

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, inner, plain
from creepsim.kernels.conditions import instant_of, modulus_factor, node_conditions
from creepsim.kernels.lanes import Row, at, if_negative, largest, line, maximum, spread, total
from creepsim.kernels.laws import short_term
from creepsim.kernels.planes import add_to_tangent, plane_of, store_tangent, strain_at

# A node with no slope left keeps this share of E in the tangent, so that a plastic hinge can be inverted.
LEAST_SLOPE = 1e-7


@inner
def respond(nodes: ix.Nodes, state: ix.State, work: ix.Work, section: int, fresh: bool) -> None:
    """One Newton step on e + C f(e) = (1 + h) ε − free at each node, and the section's forces and tangent.

    The nodes converge along with the member, so what is left of their equation is reported as MISFIT.
    A `fresh` call starts from the closed stress, and a later one from the last trial.
    """
    zero, count, first = spread(0.0), len(nodes.properties), plain(0)
    sums = (zero, zero, zero), (zero, zero, zero, zero, zero, zero), (zero, zero)
    while first < count:
        # Each law gets its own copy of the loop, without the others' branches.
        law, last = nodes.kinds[first, ix.LAW], nodes.kinds[first, ix.KIND_END]
        if law == ix.CUBIC:
            sums = _respond_blocks(nodes, state, work, section, (first, last), plain(ix.CUBIC), fresh, sums)
        elif law == ix.BILINEAR:
            sums = _respond_blocks(
                nodes, state, work, section, (first, last), plain(ix.BILINEAR), fresh, sums
            )
        else:
            sums = _respond_blocks(nodes, state, work, section, (first, last), plain(ix.LINEAR), fresh, sums)
        first = last
    table, (forces, tangent, checks) = line(work.sections, section), sums
    table[ix.FORCE + ix.AXIAL], table[ix.FORCE + ix.BENDING] = total(forces[0]), total(forces[1])
    store_tangent(table, tangent, nodes.halved)
    # A half section has no history of lateral bending. It answers one elastically, or noise there would grow.
    elastic = table[ix.TANGENT + 4 * ix.LATERAL] * table[ix.PLANE + ix.LATERAL]
    table[ix.FORCE + ix.LATERAL] = elastic if nodes.halved else total(forces[2])
    table[ix.MISFIT], table[ix.SCALE] = largest(checks[0]), largest(checks[1])


@inlined
def _respond_blocks(
    nodes: ix.Nodes,
    state: ix.State,
    work: ix.Work,
    section: int,
    blocks: tuple[int, int],
    law: int,
    fresh: bool,
    sums: Any,
) -> Any:
    forces, tangent, (worst, scale) = sums
    waiting = spread(0.0), spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    plane = plane_of(line(work.sections, section), ix.PLANE)
    image = blocks[0] - blocks[0] % len(work.coefficients)
    for block in range(blocks[0], blocks[1]):
        node, step = at(nodes.properties, block), at(work.coefficients, block - image)
        history, trial = at(state.nodes, section, block), at(state.plastic, section, block)
        stretch, per_modulus = 1.0 + step[ix.HALF_SHRINK], step[ix.PER_MODULUS]
        tensile, compressive, plastic = step[ix.TENSILE_CREEP], step[ix.COMPRESSIVE_CREEP], trial[ix.PLASTIC]
        driving = stretch * strain_at(plane, node, bool(plain(1))) - history[ix.FREE]
        if fresh:
            stress, e, share = history[ix.STRESS], plastic, step[ix.STIFFNESS] * per_modulus
        else:
            stress, e, share = trial[ix.TRIAL_STRESS], trial[ix.TRIAL_PLASTIC], trial[ix.TRIAL_SHARE]
        e += stress * per_modulus
        e += share * (driving - (e + if_negative(stress, compressive, tensile) * stress))

        # The block before is summed here, so that the processor need not wait for its division.
        forces, tangent = _add_block(forces, tangent, waiting, at(nodes.properties, max(block - 1, 0)))
        stress, slope = short_term(law, node, step, e, plastic)
        # A yielded node may be about to unload, and its soft slope would throw the first trial far off.
        modulus, creep = step[ix.MODULUS_NOW], if_negative(stress, compressive, tensile)
        slope = modulus if fresh and law == ix.BILINEAR else maximum(slope, LEAST_SLOPE * modulus)
        misfit, elastic, share = (
            (driving - e) - creep * stress,
            stress * per_modulus,
            1.0 / (1.0 + creep * slope),
        )
        trial[ix.TRIAL_STRESS], trial[ix.TRIAL_SHARE] = stress, share
        trial[ix.TRIAL_PLASTIC] = plastic if law == ix.LINEAR else e - elastic
        worst, scale = maximum(worst, abs(misfit)), maximum(scale, abs(elastic))
        waiting = stress, slope, share, misfit, stretch
    forces, tangent = _add_block(forces, tangent, waiting, at(nodes.properties, blocks[1] - 1))
    return forces, tangent, (worst, scale)


@inlined
def _add_block(forces: Any, tangent: Any, answer: Any, node: Row) -> Any:
    """Add a block's force, as it will be once its misfit is gone, and its stiffness."""
    stress, slope, share, misfit, stretch = answer
    stiffness = node[ix.AREA] * slope * share
    force = node[ix.AREA] * stress + stiffness * misfit
    added = forces[0] + force, forces[1] + force * node[ix.LEVER], forces[2] + force * node[ix.LATERAL_LEVER]
    return added, add_to_tangent(tangent, stiffness * stretch, node)


@inner
def ruptures(nodes: ix.Nodes, state: ix.State, section: int) -> bool:
    """Whether the trial stress of any node has reached its rupture stress."""
    worst = spread(0.0)
    for block in range(len(nodes.properties)):
        node, stress = at(nodes.properties, block), at(state.plastic, section, block)[ix.TRIAL_STRESS]
        used = if_negative(stress, -node[ix.PER_COMPRESSIVE_RUPTURE], node[ix.PER_TENSILE_RUPTURE]) * stress
        worst = maximum(worst, used)
    return largest(worst) >= 1.0


@inner
def utilise(
    nodes: ix.Nodes,
    state: ix.State,
    steps: ix.Steps,
    work: ix.Work,
    sections: tuple[int, int],
    row: int,
    share: float,
) -> None:
    """Leave in `work` each section's largest |σₐ|/fₐ + |σ − σₐ|/bending_strength, with σₐ = E N / ∫E dA."""
    rigidity, count, instant = spread(0.0), len(work.coefficients), instant_of(steps, row, share)
    for block in range(count):
        node = at(nodes.properties, block)
        moisture, temperature, _ = node_conditions(nodes, steps, block, instant)
        modulus = node[ix.MODULUS] * modulus_factor(node, ix.MODULUS, moisture, temperature)
        at(work.coefficients, block)[ix.CLOSED_MODULUS] = modulus
        rigidity += modulus * node[ix.AREA] * (len(nodes.properties) // count)
    for section in range(sections[0], sections[1]):
        strain = work.sections[section, ix.TARGET + ix.AXIAL] / total(rigidity)
        per_strength = ix.PER_COMPRESSIVE_STRENGTH if strain < 0 else ix.PER_TENSILE_STRENGTH
        worst = spread(0.0)
        for block in range(count):
            node, axial = (
                at(nodes.properties, block),
                at(work.coefficients, block)[ix.CLOSED_MODULUS] * strain,
            )
            for own in range(block, len(nodes.properties), count):
                bending = abs(at(state.nodes, section, own)[ix.STRESS] - axial)
                worst = maximum(
                    worst, abs(axial) * node[per_strength] + bending * node[ix.PER_BENDING_STRENGTH]
                )
        work.sections[section, ix.UTILISATION] = largest(worst)
