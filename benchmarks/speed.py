"""The benchmark case against the floor, and how its time grows.

Ratios are those of the median turn. On a shared host, a best time favours the shorter job, and the one that
needs one quiet core and not two.
"""

import numpy as np

from benchmarks.timing import (
    FLOOR_DOUBLES,
    HOURS_IN_A_YEAR,
    benchmark_case,
    floor,
    in_turns,
    simulation,
    together,
)
from creepsim.engine.inputs import read_inputs
from creepsim.engine.run import Run

CUBIC = {"materials.spruce": {"law": "cubic", "E2": "450 GPa", "E3": "-55000 GPa"}}


def measure():
    return [*_against_the_floor(), *_second_thread(), _unloaded(), *_growth()]


def _against_the_floor():
    case = benchmark_case()
    times = in_turns(
        7,
        floor=floor(50 * HOURS_IN_A_YEAR),
        one=simulation(case),
        cubic=simulation(case.changed(CUBIC)),
        every=simulation(case.changed({"mesh.stations": 21})),
    )
    return [
        ("the floor for the benchmark case, in seconds", np.median(times["floor"]), ""),
        ("benchmark case on one thread, over the floor", np.median(times["one"] / times["floor"]), "<= 2"),
        ("the same with a history at each of 21 stations", np.median(times["every"] / times["floor"]), ""),
        ("cubic law over linear", np.median(times["cubic"] / times["one"]), "<= 4"),
    ]


def _second_thread():
    case, half = benchmark_case(), 25 * HOURS_IN_A_YEAR
    fixed = case.changed({"member.supports": "fixed", "time.duration": "5 years"})
    times = in_turns(
        15,
        one=simulation(case),
        two=simulation(case, threads=2),
        floor=floor(2 * half),
        halves=together(floor(half), floor(half)),
        fixed_one=simulation(fixed),
        fixed_two=simulation(fixed, threads=2),
    )
    return [
        ("one thread over two", np.median(times["one"] / times["two"]), ">= 1.5"),
        ("the same, best time over best time", times["one"].min() / times["two"].min(), ""),
        ("the floor's own gain from two threads", np.median(times["floor"] / times["halves"]), ""),
        ("the gain with both ends fixed", np.median(times["fixed_one"] / times["fixed_two"]), ""),
    ]


def _unloaded():
    """In still air nothing stirs an unloaded chain, which is where denormal numbers would arise."""
    still = {
        "climate": {"name": None, "temperature": "20 degC", "humidity": "65 %"},
        "moisture.model": "equilibrium",
    }
    case = benchmark_case(still | {"time": {"duration": "10 years", "step": "1 h"}})
    times = in_turns(15, loaded=simulation(case), unloaded=simulation(case.changed({"loads.0.end": "1 d"})))
    return (
        "unloaded member over loaded, within 5 % of noise",
        np.median(times["unloaded"] / times["loaded"]),
        "<= 1.05",
    )


def _growth():
    base = benchmark_case({"time.duration": "2 years", "mesh.stations": 21})
    larger = {
        "steps": base.changed({"time.duration": "20 years"}),
        "nodes": base.changed({"mesh.refine": 3.25}),
        "stations": base.changed({"mesh.stations": 217}),
    }
    steps = 2 * HOURS_IN_A_YEAR
    jobs = {name: simulation(case) for name, case in larger.items()}
    times = in_turns(
        7, base=simulation(base), **jobs, small=floor(steps), large=floor(steps, 10 * FLOOR_DOUBLES)
    )
    lost = max(np.median(times["large"] / times["small"]) / 10, 1)
    rows = [("what the floor loses at ten times the size", lost, "")]
    for name, case in larger.items():
        size = case.time.duration / base.time.duration * _nodes(case) / _nodes(base)
        growth = np.median(times[name] / times["base"]) * 10 / size / (1 if name == "steps" else lost)
        rows.append((f"time for ten times the {name}, less the floor's loss", growth, "<= 12"))
    return rows


def _nodes(case):
    model = Run(read_inputs(case)).model
    return model.frame.sections * (model.packing.count > 0).sum()
