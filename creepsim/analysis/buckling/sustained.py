"""The largest force that a column carries for the case's whole duration, by bisection on creep runs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from creepsim.analysis.buckling.column import Column
from creepsim.engine.inputs import read_inputs
from creepsim.engine.results.remarks import run_notes, run_warnings
from creepsim.engine.run import Run
from creepsim.engine.threads import thread_count
from creepsim.kernels import layout as ix
from creepsim.progress import Progress
from creepsim.units import DAY

# The search ends when a force that fails is within this share of one that lasts.
CLOSENESS = 0.01
# It gives up below this share of the short-term limit.
_LEAST = 0.01
# Constant air and loads need no more steps than this; the engine halves them as the column nears failure.
_STEADY_STEPS = 400


@dataclass(frozen=True)
class Search:
    """The variables, notes and warnings of a search for the sustained force."""

    values: dict[str, Any]
    notes: list[str]
    warnings: list[str]


def find_sustained(column: Column, ceiling: float, progress: Progress | None) -> Search:
    """Bisect for the sustained force under `ceiling`, which the column cannot carry even at first."""
    weather = read_inputs(column.case).weather
    settings = _settings(column, weather.kind == "constant")
    others = [table for table in column.case.to_dict().get("loads", []) if table["type"] != "axial"]
    low = 0.0
    high = ceiling
    lives = {}
    warnings = []
    while True:
        force = (low + high) / 2
        case = column.case.changed(settings | {"loads": [*others, *column.axial_loads(force)]})
        run = Run(read_inputs(case, weather))
        for _ in run.legs(thread_count(None)):
            if progress:
                progress(f"Creep run under {force / 1e3:.4g} kN", run.reached / run.schedule.duration)
        lives[force] = math.nan if run.outcome == ix.DONE else run.reached / DAY
        if run.outcome == ix.DONE:
            low = force
        else:
            high = force
        if run.outcome == ix.STUCK:
            warnings.append(
                f"The creep run under {force / 1e3:.4g} kN found no equilibrium, and counts as failed."
            )
        if high <= low * (1 + CLOSENESS) or (not low and high < _LEAST * ceiling):
            break
    if not low:
        warnings.append(
            f"The column fails in time even under {high / 1e3:.3g} kN, so sustained_force is NaN."
        )
    forces = sorted(lives)
    values = {
        "sustained_force": 1e-3 * low or math.nan,
        "duration": column.case.time.duration / DAY,
        "trial_force": 1e-3 * np.array(forces),
        "trial_life": np.array([lives[force] for force in forces]),
    }
    notes = [f"The creep runs are in this climate: {weather.source}.", *run_notes(run)]
    return Search(values, notes, [*warnings, *run_warnings(run)])


def _settings(column: Column, constant_air: bool) -> dict[str, Any]:
    """Return the changes that make a run cheap, since only its outcome counts."""
    case = column.case
    settings: dict[str, Any] = {"output.snapshots": []}
    timed = any(
        load.start or load.end or load.season or load.series for load in case.loads if load.type != "axial"
    )
    if constant_air and not timed and case.time.step is None and case.time.duration > _STEADY_STEPS * DAY:
        settings["time.step"] = settings["output.every"] = f"{case.time.duration // _STEADY_STEPS} s"
    return settings
