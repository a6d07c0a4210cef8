"""What a step does to a block of nodes, in the terms of `history`. It is the same in every section."""

from creepsim.kernels import layout as ix
from creepsim.kernels.compiling import inlined, plain
from creepsim.kernels.conditions import Instant, instant_of, modulus_factor, node_conditions
from creepsim.kernels.fading import fade_lanes, halvings_for
from creepsim.kernels.lanes import at, line, prefetch
from creepsim.kernels.laws import prepare_cubic


@inlined
def open_tile(
    nodes: ix.Nodes,
    steps: ix.Steps,
    work: ix.Work,
    blocks: tuple[int, int],
    closes: bool,
    row: int,
    shares: tuple[float, float],
    direct: bool,
) -> None:
    """Keep the open step's coefficients in the tile, if it `closes`, and find those of the next.

    Two loops are faster than one, in which the division would wait for a long chain of operations.
    """
    if not closes:
        for block in range(blocks[0], blocks[1]):
            for coefficient in range(ix.CLOSING_COEFFICIENTS):
                at(work.coefficients, block)[coefficient] = 1.0 if coefficient == ix.SORPTIVE_DECAY else 0.0
    portion, instant = shares[1] - shares[0], instant_of(steps, row, shares[1])
    halvings = halvings_for(nodes.fastest_sorption * portion * steps.conditions[row, ix.SWING])
    # The usual form gets its own copy of the loop, with no inner loops.
    if halvings == 0 and len(nodes.heating) == 0:
        _weather(nodes, steps, work, blocks, instant, portion, plain(0))
    else:
        _weather(nodes, steps, work, blocks, instant, portion, halvings)
    _stiffen(nodes, work, blocks, direct)
    if not direct:
        _prepare_iteration(nodes, steps, work, blocks, instant)


@inlined
def _weather(
    nodes: ix.Nodes,
    steps: ix.Steps,
    work: ix.Work,
    blocks: tuple[int, int],
    instant: Instant,
    portion: float,
    halvings: int,
) -> None:
    """All that follows from moisture and temperature, over a `portion` of a step that ends at `instant`."""
    coming = at(steps.moisture, min(instant[0] + 2, len(steps.moisture) - 1))
    for block in range(blocks[0], blocks[1]):
        node, step = at(nodes.properties, block), at(work.coefficients, block)
        tile = at(work.tile, block - blocks[0])
        moisture, temperature, change = node_conditions(nodes, steps, block, instant)
        tile[ix.MODULUS_AHEAD] = node[ix.MODULUS] * modulus_factor(node, ix.MODULUS, moisture, temperature)
        prefetch(coming, block)
        change, warming = portion * change, temperature - nodes.start_temperature
        tile[ix.UNSTRESSED] = node[ix.SWELLING_RATE] * change + node[ix.THERMAL_EXPANSION] * warming
        for coefficient in range(ix.CLOSING_COEFFICIENTS):
            tile[coefficient] = step[coefficient]
        xi = node[ix.SORPTION_RATE] * abs(change)
        step[ix.SORPTIVE_DECAY], step[ix.SORPTIVE_GAIN] = fade_lanes(xi, halvings)
        step[ix.HALF_SHRINK] = tile[ix.PER_STRAIN] = node[ix.SWELLING_STRAIN] * (0.5 * change)
        step[ix.HALF_IRRECOVERABLE] = node[ix.IRRECOVERABLE_RATE] * abs(0.5 * change)
        step[ix.FREE_SWELLING] = node[ix.SWELLING_RATE] * change


@inlined
def _stiffen(nodes: ix.Nodes, work: ix.Work, blocks: tuple[int, int], direct: bool) -> None:
    """The stiffness 1/(1/E + C) in tension, and what the closed state will add to the free strain."""
    chain = line(work.chain_sums, nodes.kinds[blocks[0], ix.CHAIN])
    lag, final, predicted = chain[ix.TENSION_LAG], chain[ix.TENSION_TOTAL], 2.0 if direct else 1.0
    more_lag = chain[ix.COMPRESSION_LAG] - lag
    for block in range(blocks[0], blocks[1]):
        node, step, tile = (
            at(nodes.properties, block),
            at(work.coefficients, block),
            at(work.tile, block - blocks[0]),
        )
        compliance, limit, modulus = node[ix.COMPLIANCE], node[ix.SORPTION_LIMIT], tile[ix.MODULUS_AHEAD]
        tile[ix.PER_STRESS] = lagging = limit * step[ix.SORPTIVE_GAIN] + compliance * lag
        step[ix.STIFFNESS] = stiffness = modulus / (1.0 + (limit + compliance * final - lagging) * modulus)
        tile[ix.PER_COMPRESSION] = predicted * step[ix.HALF_IRRECOVERABLE] + compliance * more_lag
        tile[ix.PER_SORPTIVE_LAG], tile[ix.WEIGHT] = (
            limit * step[ix.SORPTIVE_DECAY],
            node[ix.AREA] * stiffness,
        )


@inlined
def _prepare_iteration(
    nodes: ix.Nodes, steps: ix.Steps, work: ix.Work, blocks: tuple[int, int], instant: Instant
) -> None:
    """The moduli, and C for each sign."""
    chain = line(work.chain_sums, nodes.kinds[blocks[0], ix.CHAIN])
    tension = chain[ix.TENSION_TOTAL] - chain[ix.TENSION_LAG]
    compression = chain[ix.COMPRESSION_TOTAL] - chain[ix.COMPRESSION_LAG]
    for block in range(blocks[0], blocks[1]):
        node, step = at(nodes.properties, block), at(work.coefficients, block)
        modulus, sorptive = (
            at(work.tile, block - blocks[0])[ix.MODULUS_AHEAD],
            node[ix.SORPTION_LIMIT] * (1.0 - step[ix.SORPTIVE_GAIN]),
        )
        step[ix.MODULUS_NOW], step[ix.PER_MODULUS] = modulus, 1.0 / modulus
        step[ix.TENSILE_CREEP] = sorptive + node[ix.COMPLIANCE] * tension
        step[ix.COMPRESSIVE_CREEP] = (
            sorptive + node[ix.COMPLIANCE] * compression + step[ix.HALF_IRRECOVERABLE]
        )
    if nodes.kinds[blocks[0], ix.LAW] == ix.CUBIC:
        for block in range(blocks[0], blocks[1]):
            moisture, temperature, _ = node_conditions(nodes, steps, block, instant)
            prepare_cubic(at(nodes.properties, block), at(work.coefficients, block), moisture, temperature)
