"""What a gauge on the member reads through a run, at the very times of the measurements."""

from dataclasses import dataclass, replace

import numpy as np

from creepsim.case.case import Case
from creepsim.case.fit import FitSeries
from creepsim.engine.inputs import Inputs
from creepsim.engine.member.displacements import deflection
from creepsim.engine.member.statics import DOWN
from creepsim.engine.member.stations import parabola_weights
from creepsim.engine.model import Model
from creepsim.engine.run import Run
from creepsim.engine.schedule import BEFORE_START
from creepsim.kernels import layout as ix
from creepsim.schema import KeyProblem
from creepsim.section.grid import build_grid
from creepsim.section.stiffness import member_axis


@dataclass(frozen=True)
class Gauge:
    """A gauge has its place in mm. Without `y` or `z` it is on the member's axis."""

    quantity: str
    x: float
    y: float | None
    z: float | None

    def read(self, model: Model, samples: np.ndarray) -> np.ndarray:
        """Return the deflection in mm, or the strain, in each of a run's samples."""
        frame = model.frame
        # Values are smooth within a panel of three stations, so a parabola gives those between.
        x = frame.stations.x
        first = 2 * int(np.clip(np.searchsorted(x[::2], self.x, "right") - 1, 0, len(x) // 2 - 1))
        t = (self.x - x[first]) / (x[first + 1] - x[first])
        shares = parabola_weights(t)
        if self.quantity == "deflection":
            return deflection(frame, samples, DOWN)[:, first:][:, :3] @ shares
        points = frame.stations.shown[first] + np.arange(3)
        strains = []
        for point in points:
            y, z = member_axis(frame.sections[frame.section_of[point]].grid)
            levers = [1.0, 0.0 if self.y is None else y - self.y, 0.0 if self.z is None else self.z - z]
            strains.append(samples["plane"][..., : ix.SLIP] @ levers @ frame.histories.weights[point])
        return shares @ np.array(strains)


def place_gauge(spec: FitSeries, case: Case) -> Gauge:
    """Return the series' gauge. A `KeyProblem` blames a place that is missing or off the member."""
    member = case.member
    grid = build_grid(case)
    axial = all(load.type == "axial" for load in case.loads)
    plain = len(member.spans) == 1 and (len(member.supports) == 2 or (axial and spec.quantity == "strain"))
    if spec.at is None and not plain:
        raise KeyProblem("at", 'is missing. Say where the gauge is along the member, as in "1.5 m".')
    x = member.length / 2 if spec.at is None else spec.at
    member.check_position(x, "at")
    if spec.quantity == "strain" and spec.y is None and not axial:
        raise KeyProblem("y", 'is missing. Give the gauge\'s height above the soffit, as in "0 mm".')
    for key, place, edges in (("y", spec.y, grid.y_edge), ("z", spec.z, grid.z_edge)):
        if place is not None and not edges[0] - 1e-6 <= place <= edges[-1] + 1e-6:
            raise KeyProblem(key, f"is off the section. Give a place from {edges[0]:g} to {edges[-1]:g} mm.")
    if spec.y is not None and spec.y > grid.y_edge[0] + member.depth_at(x, 1):
        raise KeyProblem("y", "is above the tapered member. Give a height within it.")
    if spec.quantity == "strain" and case.slip and (spec.y is None or spec.y > case.slip.at):
        raise KeyProblem("y", "must be below the slip plane. A strain gauge above it is not supported.")
    return Gauge(spec.quantity, x, spec.y, spec.z)


def gauge_history(inputs: Inputs, gauge: Gauge, times: np.ndarray) -> np.ndarray:
    """Return the gauge's readings at rising `times`: 0 at BEFORE_START, and NaN once the member fails."""
    run = Run(inputs)
    run.schedule = replace(run.schedule, only_samples=times)
    history = np.where(times == BEFORE_START, 0.0, np.nan)
    for samples, _ in run.legs(1):
        reached = samples if run.outcome == ix.DONE else samples[:-1]
        history[np.searchsorted(times, reached["elapsed"])] = gauge.read(run.model, reached)
    return history
