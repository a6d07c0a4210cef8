"""One node under the law, in plain NumPy, driven by its stress or by its strain."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from creepsim.errors import InputError
from creepsim.kernels import law
from creepsim.kernels.linearisation import Chain, OpenStep, free_strain, linearise, with_lags
from creepsim.materials.material import Material
from creepsim.section.node import SHORT_TERM_LAWS, node_parameters
from creepsim.units import DAY

# A step is halved until its two halves agree with it to this share of the largest strain so far.
_TOLERANCE = 1e-7
_MOST_HALVINGS = 40
# No short-term law holds at a strain of this size.
_LARGEST_STRAIN = 1.0


class State(NamedTuple):
    """The elements' values are arrays, with the sorptive ones first."""

    exposure: law.Exposure
    windows: law.Window
    history: law.History
    lags: np.ndarray
    strain: float
    plastic: float


class Fibre:
    """A point of its path holds the seconds since the start, the stress or strain, u and °C."""

    def __init__(self, material: Material, moisture: float, temperature: float, by_stress: bool) -> None:
        self._material = material
        self._by_stress = by_stress
        self._law = SHORT_TERM_LAWS[material.law]
        self._node = node_parameters(material, temperature)
        creep = material.creep
        self._sorptive = len(creep.sorption)
        self._elements = law.Element(*np.array([*creep.sorption, *creep.chain]).T)
        exposure = law.first_exposure(self._node, self._wetness(moisture), temperature)
        u = np.full(self._sorptive, law.bound_moisture(self._node, exposure))
        blank = law.History(*np.zeros(len(law.History._fields)))
        self.start = State(exposure, law.Window(u, u, 0 * u), blank, 0 * self._elements.rate, 0.0, 0.0)

    def step(self, state: State, start: np.ndarray, end: np.ndarray) -> State:
        node = self._node
        seconds, driven, moisture, temperature = end.tolist()
        shrinkage = self._material.creep.shrinkage
        shrunk = shrinkage(end[0]) if shrinkage else 0.0
        before = state.exposure
        duration = seconds - start[0]
        after = law.expose(node, before, self._wetness(moisture), temperature, shrunk, duration, bulge=0.0)
        windows = law.drag(
            state.windows, self._elements.threshold[: self._sorptive], law.bound_moisture(node, after)
        )
        advance = np.full(len(state.lags), after.reduced_time - before.reduced_time)
        advance[: self._sorptive] = windows.travel - state.windows.travel
        kelvin = law.kelvin_step(self._elements, advance)
        viscous, sorptive = (
            Chain(law.Element(*weights), law.KelvinStep(1.0, *gains))
            for weights, gains in zip(self._by_chain(self._elements), self._by_chain(kelvin[1:]), strict=True)
        )
        opened = OpenStep(node, after, law.step_between(node, before, after))
        (stretch, tension, compression), memory = linearise(opened, viscous, sorptive, self.start.history)
        free = free_strain(opened, memory, state.history, state.strain, 0.0)
        free = with_lags(free, memory, *self._by_chain(kelvin.decay * state.lags))
        moduli = law.moduli(node, after)
        if moduli.E <= 0:
            raise InputError(
                f"On day {seconds / DAY:g}, the moisture and heat leave the material no modulus."
            )

        def creep(stress: float) -> float:
            return stress * (compression if stress < 0 else tension)

        def misfit(e: float) -> tuple[float, float]:
            stress, slope = law.short_term(self._law, node, moduli, e, state.plastic)
            if self._by_stress:
                return (stress - driven) / moduli.E, slope / moduli.E
            return e + creep(stress) + free - stretch * driven, 1 + slope * (
                compression if stress < 0 else tension
            )

        e = _root(misfit, state.plastic + state.history.stress / moduli.E)
        stress = float(law.short_term(self._law, node, moduli, e, state.plastic)[0])
        tensile, compressive = self._material.rupture_stress
        if np.isnan(e) or not -compressive < stress < tensile:
            raise InputError(
                f"By day {seconds / DAY:g}, the material cannot carry its stress: it yields or ruptures."
            )
        strain = (e + creep(stress) + free) / stretch
        history = law.update(opened.step, state.history, stress, state.strain, strain)
        lags = law.kelvin_lag(kelvin, state.lags, state.history.stress, stress)
        plastic = 0.0 if self._law == law.LINEAR else e - stress / moduli.E
        return State(after, windows, history, lags, strain, plastic)

    def values(self, state: State) -> dict[str, float]:
        """The stress, the strain and its parts."""
        stress = state.history.stress
        creep = self._by_chain(law.kelvin_creep(self._elements, state.lags, stress))
        parts = law.strain_parts(self._node, state.exposure, state.history, *creep)._asdict()
        elastic = stress / (self._node.E * law.softening(self._node, state.exposure))
        parts = {"elastic": elastic, "plastic": state.plastic, **parts}
        return {"stress": stress, "strain": state.strain} | {
            f"strain_{name}": part for name, part in parts.items()
        }

    def _wetness(self, moisture: float) -> float:
        return moisture if self._material.wood else self._node.reference_moisture

    def _by_chain(self, values: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The sums over the viscous elements, and over the sorptive ones."""
        array = np.asarray(values)
        return array[..., self._sorptive :].sum(axis=-1), array[..., : self._sorptive].sum(axis=-1)


def follow(fibre: Fibre, path: np.ndarray) -> dict[str, np.ndarray]:
    """The fibre's values at each point of a path [point, 4], which it starts free of stress."""
    state = fibre.start
    start = path[0] * [1, 0, 1, 1]
    scale = 1e-6
    rows = []
    for end in path:
        state = _adaptively(fibre, state, start, end, fibre.step(state, start, end), scale, _MOST_HALVINGS)
        rows.append(fibre.values(state))
        scale = max(scale, abs(state.strain), abs(rows[-1]["strain_elastic"]))
        start = end
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def _adaptively(
    fibre: Fibre, state: State, start: np.ndarray, end: np.ndarray, whole: State, scale: float, halvings: int
) -> State:
    """The state at `end`, where one step gave `whole`."""
    middle = (start + end) / 2
    half = fibre.step(state, start, middle)
    both = fibre.step(half, middle, end)
    one, other = (np.array(list(fibre.values(each).values())[1:]) for each in (whole, both))
    if not halvings or np.abs(one - other).max() <= _TOLERANCE * max(scale, np.abs(other).max()):
        return both
    half = _adaptively(fibre, state, start, middle, half, scale, halvings - 1)
    return _adaptively(fibre, half, middle, end, fibre.step(half, middle, end), scale, halvings - 1)


def _root(rising: Callable[[float], tuple[float, float]], guess: float) -> float:
    """Newton's method on a function that never falls, kept within a bracket by bisection.

    NaN if there is no root.
    """
    low = -_LARGEST_STRAIN
    high = _LARGEST_STRAIN
    for _ in range(200):
        value, slope = rising(guess)
        if abs(value) <= 1e-14 * abs(guess) + 1e-20:
            return guess
        if value > 0:
            high = guess
        else:
            low = guess
        newton = guess - value / slope if slope > 0 else np.nan
        following = newton if low < newton < high else (low + high) / 2
        if following in (low, high):
            return guess if abs(value) < 1e-12 else np.nan
        guess = following
    return np.nan
