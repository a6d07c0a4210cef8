"""A node's strain at the end of a step, in the form that the solver takes:

    stretch ε′ = e′ + C σ′ + free,        with C by the sign of σ′.

All three coefficients come from trying the law, so none of its physics is repeated here. Like the law, these
functions take numbers, NumPy arrays or vectors of nodes.
"""

from typing import NamedTuple

import numpy as np

from creepsim.kernels import law
from creepsim.kernels.law import Value


class Chain(NamedTuple):
    """A chain's elements and their steps, summed, so that they act as one element that does not decay."""

    element: law.Element
    step: law.KelvinStep


class OpenStep(NamedTuple):
    """What the weather makes of a step."""

    node: law.Parameters
    exposure: law.Exposure
    step: law.Step


class Compliance(NamedTuple):
    stretch: Value
    tension: Value
    compression: Value


class Memory(NamedTuple):
    """What the chains add to `free` for a unit of the old σ, of its min(σ, 0), and of each one's Σ a d.

    For a direct step, the kernels add their prediction of min(σ′, 0) to `compression`.
    """

    stress: Value
    compression: Value
    viscous: Value
    sorptive: Value


def no_chain(zero: Value) -> Chain:
    return Chain(law.Element(zero, zero, zero, zero), law.KelvinStep(zero + 1.0, zero, zero))


def with_element(chain: Chain, element: law.Element, step: law.KelvinStep) -> Chain:
    """The chain with one more element."""
    weights = law.Element(
        tension=chain.element.tension + element.tension,
        compression=chain.element.compression + element.compression,
        rate=chain.element.rate,
        threshold=chain.element.threshold,
    )
    steps = law.KelvinStep(
        decay=chain.step.decay,
        tension=chain.step.tension + step.tension,
        compression=chain.step.compression + step.compression,
    )
    return Chain(weights, steps)


def linearise(
    opened: OpenStep, viscous: Chain, sorptive: Chain, blank: law.History
) -> tuple[Compliance, Memory]:
    """The coefficients of a step that all histories share. They are found with a `blank` one, of zeros."""
    zero = blank.stress
    one = zero + 1.0
    none = sum(law.strain_parts(opened.node, opened.exposure, blank, zero, zero))
    per_viscous = sum(law.strain_parts(opened.node, opened.exposure, blank, one, zero)) - none
    per_sorptive = sum(law.strain_parts(opened.node, opened.exposure, blank, zero, one)) - none
    chains = (per_viscous, viscous, per_sorptive, sorptive)
    free = _without_chains(opened, blank, zero, zero, zero, zero)
    pulled = _without_chains(opened, blank, zero, one, zero, zero) - free
    pushed = _without_chains(opened, blank, zero, -one, zero, zero) - free
    compliance = Compliance(
        stretch=1.0 + (free - _without_chains(opened, blank, zero, zero, one, zero)),
        tension=pulled + _of_chains(chains, zero, one, zero),
        compression=-(pushed + _of_chains(chains, zero, -one, zero)),
    )
    per_stress = _of_chains(chains, one, zero, zero)
    memory = Memory(
        stress=per_stress,
        compression=-_of_chains(chains, -one, zero, zero) - per_stress,
        viscous=per_viscous * law.kelvin_creep(viscous.element, one, zero),
        sorptive=per_sorptive * law.kelvin_creep(sorptive.element, one, zero),
    )
    return compliance, memory


def free_strain(opened: OpenStep, memory: Memory, history: law.History, strain: Value, zero: Value) -> Value:
    """`free` but for the lags, for a node that is now at `strain`."""
    chains = memory.stress * history.stress + memory.compression * np.minimum(history.stress, 0.0)
    return _without_chains(opened, history, strain, zero, zero, zero) + chains


def with_lags(free: Value, memory: Memory, viscous: Value, sorptive: Value) -> Value:
    """`free`, given each chain's Σ a d."""
    return free + memory.sorptive * sorptive + memory.viscous * viscous


def _without_chains(
    opened: OpenStep, history: law.History, strain: Value, new_stress: Value, new_strain: Value, zero: Value
) -> Value:
    """The sum of the parts if the step ends at this stress and strain, and neither chain creeps."""
    updated = law.update(opened.step, history, new_stress, strain, new_strain)
    return sum(law.strain_parts(opened.node, opened.exposure, updated, zero, zero))


def _of_chains(
    chains: tuple[Value, Chain, Value, Chain], stress: Value, new_stress: Value, zero: Value
) -> Value:
    """The strain that the chains add in a step from `stress` to `new_stress`, if they start with no lag.

    `chains` holds the viscous and then the sorptive chain, each after the strain per unit of its creep.
    """
    per_viscous, viscous, per_sorptive, sorptive = chains
    viscous_lag = law.kelvin_lag(viscous.step, zero, stress, new_stress)
    sorptive_lag = law.kelvin_lag(sorptive.step, zero, stress, new_stress)
    strain = per_viscous * law.kelvin_creep(viscous.element, viscous_lag, new_stress)
    return strain + per_sorptive * law.kelvin_creep(sorptive.element, sorptive_lag, new_stress)
