"""Fifty hourly years against the floor, what a second thread gains, and how the time grows.

Ratios are those of the median turn. On a shared host, a best time favours the shorter job, and the one that
needs one quiet core and not two.
"""

import numpy as np

import creepsim
from benchmarks.timing import HOURS_IN_A_YEAR, benchmark_case, floor, in_turns, simulation

FIFTY_YEARS = {"time.duration": "50 years"}
EXAMPLES = {
    "continuous_snow": "<= 0.6",
    "reinforced_beam": "<= 3",
    "tapered_beam": "<= 3",
    "composite_floor": "<= 3",
    "post_tensioned": "<= 3",
}
CUBIC = {"materials.spruce": {"law": "cubic", "E2": "450 GPa", "E3": "-55000 GPa"}}
COLUMN = {
    "section": {"width": "140 mm", "layers": [{"material": "spruce", "thickness": "140 mm"}]},
    "member": {"length": "3 m", "second_order": True, "bow": "6 mm"},
    "loads": [{"type": "axial", "value": "-80 kN"}],
    "time.duration": "10 years",
}


def measure():
    return [*_against_the_floor(), *_second_thread(), _unloaded(), *_growth()]


def _against_the_floor():
    cases = {
        "the benchmark case": (benchmark_case(), "<= 0.3"),
        "the same with toratti-b": (benchmark_case({"materials.spruce.creep": "toratti-b"}), "<= 2"),
        **{name: (creepsim.load_case(name, FIFTY_YEARS), target) for name, target in EXAMPLES.items()},
    }
    jobs = {name: simulation(case) for name, (case, _) in cases.items()}
    times = in_turns(5, floor=floor(50 * HOURS_IN_A_YEAR), **jobs)
    return [
        ("the floor, in seconds", np.median(times["floor"]), ""),
        *(
            (f"{name} on one thread, over the floor", np.median(times[name] / times["floor"]), target)
            for name, (_, target) in cases.items()
        ),
    ]


def _second_thread():
    cases = {
        "a bilinear law": creepsim.load_case("reinforced_beam", FIFTY_YEARS),
        "a cubic law": benchmark_case(CUBIC),
        "second order": benchmark_case(COLUMN),
    }
    for name, case in cases.items():
        times = in_turns(5, one=simulation(case), two=simulation(case, threads=2))
        yield f"one thread over two, with {name}", np.median(times["one"] / times["two"]), ">= 1.3"


def _unloaded():
    """In still air nothing stirs an unloaded chain, which is where denormal numbers would arise."""
    still = {
        "climate": {"name": None, "temperature": "20 degC", "humidity": "65 %"},
        "moisture.model": "equilibrium",
    }
    case = benchmark_case(still | {"time": {"duration": "2 years", "step": "1 h"}})
    times = in_turns(15, loaded=simulation(case), unloaded=simulation(case.changed({"loads.0.end": "1 d"})))
    return (
        "unloaded member over loaded, within 5 % of noise",
        np.median(times["unloaded"] / times["loaded"]),
        "<= 1.05",
    )


def _growth():
    monthly = {"output.every": "30 d"}
    pairs = {
        "the steps": ({"time.duration": "5 years"}, {}, "<= 12"),
        "the stations": ({"mesh.stations": 25}, {"mesh.stations": 241}, "<= 1.5"),
        "the stations, sampled monthly": (
            monthly | {"mesh.stations": 25},
            monthly | {"mesh.stations": 241},
            "<= 1.5",
        ),
        "the spans": (_spans(2), _spans(20), "<= 12"),
    }
    for name, (small, large, target) in pairs.items():
        times = in_turns(5, small=simulation(benchmark_case(small)), large=simulation(benchmark_case(large)))
        yield f"time for ten times {name}", np.median(times["large"] / times["small"]), target


def _spans(count):
    """They are unequal, so that symmetry saves nothing."""
    places = np.cumsum([0, *np.linspace(5, 7, count)])
    supports = [{"at": f"{place} m", "type": "roller" if place else "pin"} for place in places]
    return {"member": {"length": f"{places[-1]} m", "supports": supports}}
