"""The creep of the nodes: one pass closes a step and opens the next.

A node's strain is ε = e + viscous + sorptive + irrecoverable + swelling + thermal, with σ = f(e). Over a step

    viscous′       = J₀ Σ (wₙ σ′ − dₙ′)        dₙ′ = aₙ dₙ + λₙ Δ(wₙ σ),   wₙ by the sign of σ
    sorptive′      = J∞ (σ′ − d′)              d′ = a d + λ Δσ,   ξ = c |Δu|
    irrecoverable′ = irrecoverable + g (σ⁻ + σ′⁻)      g = ½ rate J₀ |Δu|,   σ⁻ = min(σ, 0)
    swelling′      = swelling + α Δu − h (ε + ε′)      h = ½ b Δu

so that (1 + h) ε′ = e′ + C σ′ + free, where `free` holds all that is known before the step and C depends on
the sign of σ′. Opening a step finds `free` and changes no history, so a rejected step leaves no trace.

A *direct* step is one of linear laws with the same chain for both signs, in which g E is small. It predicts
σ′⁻ by σ⁻, which leaves one linear equation with the same stiffness in every section, and closes with the true
σ′⁻. Any other step is iterated by `response`.
"""

from creepsim.kernels import layout as ix
from creepsim.kernels.coefficients import open_tile
from creepsim.kernels.compiling import inlined, plain
from creepsim.kernels.fading import TINY
from creepsim.kernels.lanes import Lanes, Line, Row, at, line, minimum, spread, total
from creepsim.kernels.planes import add_to_tangent, plane_of, store_tangent, strain_at, with_image

# Where the closing step's stress comes from. With NOTHING, no step closes.
NOTHING, DIRECT, ITERATED = range(3)


@inlined
def advance_nodes(
    nodes: ix.Nodes,
    state: ix.State,
    steps: ix.Steps,
    work: ix.Work,
    sections: tuple[int, int],
    closing: int,
    row: int,
    shares: tuple[float, float],
    direct: bool,
) -> None:
    """Close the open step at the planes in `work`, and open the part `shares` of step `row`.

    For a direct step, leave the first section's tangent in `work`, and each one's forces at no strain.
    """
    zero, count, first = spread(0.0), len(work.coefficients), plain(0)
    tangent = zero, zero, zero, zero, zero, zero
    while first < count:
        # A tile is a few blocks of one kind, whose coefficients stay in the fastest cache for all sections.
        blocks = first, min(first + len(work.tile), nodes.kinds[first, ix.KIND_END])
        open_tile(nodes, steps, work, blocks, closing != NOTHING, row, shares, direct)
        for block in range(first, blocks[1] if direct else first):
            tile = at(work.tile, block - first)
            stiffness = tile[ix.WEIGHT] + tile[ix.WEIGHT] * tile[ix.PER_STRAIN]
            tangent = add_to_tangent(tangent, stiffness, at(nodes.properties, block))
        for image in range(0, len(nodes.properties), count):
            own = image + first, image + blocks[1]
            _sweep_tile(nodes, state, work, sections, own, nodes.kinds[first, ix.CHAIN], closing)
        first = blocks[1]

    if count < len(nodes.properties):
        tangent = with_image(tangent)
    store_tangent(line(work.sections, sections[0]), tangent, nodes.halved)
    for section in range(sections[0], sections[1]):
        table, sums = line(work.sections, section), at(work.sums, section)
        for i in range(3):
            table[ix.CLOSED_PLANE + i] = table[ix.PLANE + i]
            if direct:
                table[ix.PLANE + i] = 0.0
                table[ix.FORCE + i] = 0.0 if nodes.halved and i == ix.LATERAL else -total(sums[i])
            sums[i] = 0.0


@inlined
def _sweep_tile(
    nodes: ix.Nodes,
    state: ix.State,
    work: ix.Work,
    sections: tuple[int, int],
    blocks: tuple[int, int],
    chain: int,
    closing: int,
) -> None:
    """The usual forms get their own copies of the loop, without its branches, which makes it far faster."""
    elements, asymmetric = nodes.chain_shapes[chain, ix.LENGTH], nodes.chain_shapes[chain, ix.ASYMMETRIC]
    usual = elements <= ix.SHORTEST_CHAIN and not asymmetric
    no, yes, shortest = plain(0), plain(1), plain(ix.SHORTEST_CHAIN)
    for section in range(sections[0], sections[1]):
        if usual and closing == DIRECT and nodes.halved:
            _sweep(nodes, state, work, section, blocks, chain, (plain(DIRECT), no, shortest, no))
        elif usual and closing == DIRECT:
            _sweep(nodes, state, work, section, blocks, chain, (plain(DIRECT), yes, shortest, no))
        elif usual and closing == ITERATED and nodes.halved:
            _sweep(nodes, state, work, section, blocks, chain, (plain(ITERATED), no, shortest, no))
        elif usual and closing == ITERATED:
            _sweep(nodes, state, work, section, blocks, chain, (plain(ITERATED), yes, shortest, no))
        else:
            _sweep(nodes, state, work, section, blocks, chain, (closing, yes, elements, asymmetric))


@inlined
def _sweep(
    nodes: ix.Nodes,
    state: ix.State,
    work: ix.Work,
    section: int,
    blocks: tuple[int, int],
    chain: int,
    form: tuple[int, int, int, int],
) -> None:
    """The equations at the top of this file, for one tile of one section. It is where a run's time goes.

    `form` is what closes, whether the section may bend sideways, the chain's length, and its asymmetry.
    """
    closing, sideways, elements, asymmetric = form[0], form[1] > 0, form[2], form[3] > 0
    table = line(work.sections, section)
    plane, old_plane = plane_of(table, ix.PLANE), plane_of(table, ix.CLOSED_PLANE)
    fading, carried = line(work.fading, chain, ix.CLOSING_DECAY), line(work.fading, chain, ix.CARRIED)
    first_fading, first_carried = _held(fading), _held(carried)
    tension_weight = line(nodes.chains, chain, ix.TENSION_WEIGHT)
    compression_weight = line(nodes.chains, chain, ix.COMPRESSION_WEIGHT)
    tiny, sums = 0.0 if closing == NOTHING else TINY, at(work.sums, section)
    axial, bending, lateral = sums[ix.AXIAL], sums[ix.BENDING], sums[ix.LATERAL]
    for block in range(blocks[0], blocks[1]):
        node, tile = at(nodes.properties, block), at(work.tile, block - blocks[0])
        history, lever = at(state.nodes, section, block), node[ix.LEVER]
        strain, old_strain = strain_at(plane, node, sideways), strain_at(old_plane, node, sideways)
        stress = old = history[ix.STRESS]
        shrink = tile[ix.HALF_SHRINK]
        if closing == DIRECT:
            stress = tile[ix.STIFFNESS] * ((strain - history[ix.FREE]) + shrink * strain)
        elif closing == ITERATED:
            plastic = at(state.plastic, section, block)
            stress, plastic[ix.PLASTIC] = plastic[ix.TRIAL_STRESS], plastic[ix.TRIAL_PLASTIC]
        change, compression, old_compression = stress - old + tiny, minimum(stress, 0.0), minimum(old, 0.0)

        lagging = spread(0.0)
        if asymmetric:
            compressing = compression - old_compression
            for n in range(elements):
                drive = tension_weight[n] * (change - compressing) + compression_weight[n] * (
                    compressing + tiny
                )
                lagging += carried[n] * _lag(history, n, fading[n], drive)
        else:
            for n in range(ix.SHORTEST_CHAIN):
                lagging += first_carried[n] * _lag(history, n, first_fading[n], change)
            for n in range(ix.SHORTEST_CHAIN, elements):
                lagging += carried[n] * _lag(history, n, fading[n], change)
        sorptive_lag = tile[ix.SORPTIVE_DECAY] * history[ix.SORPTIVE_LAG] + tile[ix.SORPTIVE_GAIN] * change
        irrecoverable = history[ix.IRRECOVERABLE] + tile[ix.HALF_IRRECOVERABLE] * (
            old_compression + compression
        )
        swelling = (history[ix.SWELLING] + tile[ix.FREE_SWELLING]) - shrink * (old_strain + strain)

        free = (irrecoverable + tile[ix.PER_COMPRESSION] * compression) + (
            swelling - tile[ix.PER_STRAIN] * strain
        )
        free += (tile[ix.UNSTRESSED] + tile[ix.PER_STRESS] * stress) - tile[
            ix.PER_SORPTIVE_LAG
        ] * sorptive_lag
        free -= node[ix.COMPLIANCE] * lagging
        history[ix.STRESS], history[ix.FREE], history[ix.SORPTIVE_LAG] = stress, free, sorptive_lag
        history[ix.IRRECOVERABLE], history[ix.SWELLING] = irrecoverable, swelling
        force = tile[ix.WEIGHT] * free
        axial, bending = axial + force, bending + force * lever
        if sideways:
            lateral += force * node[ix.LATERAL_LEVER]
    sums[ix.AXIAL], sums[ix.BENDING], sums[ix.LATERAL] = axial, bending, lateral


@inlined
def _held(numbers: Line) -> tuple[float, ...]:
    """The first SHORTEST_CHAIN numbers as values, which the compiler can keep in registers."""
    return numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5]


@inlined
def _lag(history: Row, element: int, decay: float, drive: Lanes) -> Lanes:
    history[ix.CHAIN_LAG + element] = lag = decay * history[ix.CHAIN_LAG + element] + drive
    return lag
