"""A run's samples as the variables along `time`, in the units of the dataset."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from creepsim.engine.member import displacements as moved
from creepsim.engine.member.statics import DOWN, SHEAR_FORCE, SIDEWAYS, SLAB_FORCE, TORQUE
from creepsim.engine.model import Model
from creepsim.engine.run import Run
from creepsim.engine.serviceability.simulated import bounds
from creepsim.engine.serviceability.spans import ROUNDING, sag_over_span
from creepsim.engine.staged import StagedMember
from creepsim.engine.static import unbreakable
from creepsim.kernels import layout as ix
from creepsim.units import DAY


class Histories:
    """Turns samples into the variables along `time`."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._model = run.model
        # It is a yardstick, so nothing ruptures in it.
        self._instant = StagedMember(unbreakable(run.model))
        # The last loads and their instant response, since one chunk of samples mostly has those of the last.
        self._answered = (np.zeros(0), np.zeros((3, 0)))

    def __call__(self, samples: np.ndarray) -> dict[str, Any]:
        return self.single_values(samples) | self._along_the_member(samples)

    def single_values(self, samples: np.ndarray) -> dict[str, Any]:
        """`deflection`, and all that is not along the member."""
        model = self._model
        frame = model.frame
        amplitude = samples["amplitude"]
        down = moved.deflection(frame, samples, DOWN)
        place, instant, from_loads = self._instant_response(samples)
        crept = down[np.arange(len(down)), place]
        share = sag_over_span(frame.case, frame.stations.x, down)
        values = {
            "time": self._run.inputs.weather.start + samples["elapsed"].astype("timedelta64[s]"),
            "elapsed": samples["elapsed"] / DAY,
            "deflection": down,
            "deflection_max": moved.largest(down),
            "deflection_instant": instant,
            "creep_factor": crept
            / np.where(np.abs(instant) > ROUNDING * frame.stations.x[-1], instant, np.nan)
            - 1,
            "span_ratio": 1 / np.where(share > ROUNDING, share, np.nan),
            "elongation": moved.elongation(frame, samples),
            "reaction": amplitude @ (frame.reactions[:, DOWN] * 1e-3),
            "moisture_mean": 100 * samples["moisture"],
            "temperature": samples["temperature"].copy(),
            "relative_humidity": samples["humidity"].copy(),
            "utilisation": utilisation(model, samples["utilisation"], amplitude),
            "utilisation_loads": from_loads,
        }
        if frame.case.tendons:
            forces = amplitude @ (frame.construction.tendon_forces(len(frame.forces)) * 1e-3)
            stressed = samples["elapsed"][:, None] >= [tendon.start for tendon in frame.case.tendons]
            values["tendon_force"] = np.where(stressed, forces, 0.0)
        return values

    def utilisation_loads(self, samples: np.ndarray) -> np.ndarray:
        """That one variable alone."""
        return self._instant_response(samples)[2]

    def _along_the_member(self, samples: np.ndarray) -> dict[str, Any]:
        frame = self._model.frame
        shown = frame.stations.shown
        none = np.broadcast_to(0.0, (len(samples), len(shown)))

        def force(which: int, scale: float) -> np.ndarray:
            patterns = frame.forces[:, which, shown]
            return np.dot(samples["amplitude"], patterns * scale) if patterns.any() else none

        values = {
            # A halved section cannot move sideways.
            "lateral_deflection": none
            if self._model.nodes.halved
            else moved.deflection(frame, samples, SIDEWAYS),
            "twist": moved.twist(frame, samples) if frame.forces[:, TORQUE].any() else none,
            "axial_displacement": moved.axial_displacement(frame, samples),
            "curvature": frame.at_points(1e3 * samples["plane"][..., ix.BENDING], shown),
            "moment": force(ix.BENDING, 1e-6),
            "lateral_moment": force(ix.LATERAL, 1e-6),
            "shear_force": force(SHEAR_FORCE, 1e-3),
            "axial_force": force(ix.AXIAL, 1e-3),
        }
        if frame.case.slip:
            values |= {"slip": moved.slip(frame, samples), "slab_force": force(SLAB_FORCE, 1e-3)}
        return values

    def range(self, samples: np.ndarray, predicted: Mapping[str, np.ndarray]) -> dict[str, Any]:
        """The bounds of the largest deflection and of the elongation, given the `predicted` variables."""
        frame = self._model.frame
        deflections = elongations = np.full((len(samples), 2), np.nan)
        if self._run.ranged:
            deflections = moved.largest(moved.deflection(frame, samples["range"], DOWN))
            elongations = moved.elongation(frame, samples["range"])
        ends = (
            *bounds(predicted["deflection_max"], *deflections.T),
            *bounds(predicted["elongation"], *elongations.T),
        )
        return dict(
            zip(("deflection_low", "deflection_high", "elongation_low", "elongation_high"), ends, strict=True)
        )

    def _instant_response(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The largest deflection's station and size, and the utilisation, with no creep and no weather."""
        frame = self._model.frame
        changes = frame.construction.changes
        stages = changes[np.searchsorted(changes, samples["elapsed"], "right") - 1]
        loads = np.c_[stages, samples["amplitude"][:, : frame.loads]]
        # Loads mostly stay as they are, so only the changes need sorting.
        starts = np.r_[True, (loads[1:] != loads[:-1]).any(axis=1)][: len(loads)]
        distinct, which = np.unique(loads[starts], axis=0, return_inverse=True)
        if not np.array_equal(distinct, self._answered[0]):
            self._answered = (distinct, self._respond(distinct))
        place, instant, used = self._answered[1][:, which.ravel()[np.cumsum(starts) - 1]]
        return place.astype(np.intp), instant, utilisation(self._model, used, samples["amplitude"])

    def _respond(self, loads: np.ndarray) -> np.ndarray:
        """[station, deflection or utilisation, row], for rows of a stage's start and the load factors."""
        place, instant, used = answer = np.zeros((3, len(loads)))
        for stage in np.unique(loads[:, 0]):
            own = loads[:, 0] == stage
            if self._instant.build(self._load_factors, int(stage)) != ix.DONE:
                instant[own] = used[own] = math.nan
                continue
            response = self._instant.respond(loads[own, 1:], int(stage) + 1)
            place[own] = np.abs(response.deflection).argmax(axis=1)
            instant[own] = moved.largest(response.deflection)
            used[own] = response.utilisation
        return answer

    def _load_factors(self, elapsed: int, before: bool) -> np.ndarray:
        moment = np.array([elapsed])
        return np.array([action.factor(moment, before)[0] for action in self._run.inputs.actions])


def utilisation(model: Model, partial: np.ndarray, amplitude: np.ndarray) -> np.ndarray:
    """The kernel's utilisation [sample], or NaN where a strength that it needed is not known."""
    rated = [material for material in model.section.grid.materials if material.bending_strength]
    result = partial + (0.0 if rated else math.nan)
    for sign, key in ((1, "tensile_strength"), (-1, "compressive_strength")):
        if any(getattr(material, key) is None for material in rated):
            strain = amplitude @ model.frame.forces[:, ix.AXIAL] / model.section.stiffness.axial
            result[(sign * strain > 1e-12).any(axis=1)] = math.nan
    return result
