"""However a run's work falls to its threads and batches, the result is that of one thread."""

import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

from creepsim import load_case
from creepsim.engine import batches
from creepsim.engine.inputs import read_inputs
from creepsim.engine.run import Run
from creepsim.engine.threads import run_jobs
from tests.members import run, weathered

LATE_LOAD = [{"type": "uniform", "value": "5 kN/m"}, {"type": "uniform", "value": "9 kN/m", "start": "20 d"}]
MEMBERS = {
    "linear": {"mesh.stations": 21, "materials.spruce.bending_strength": "24 MPa"},
    "released": {"materials.spruce.creep": "toratti-b"},
    "yielding": {"materials.spruce.law": "bilinear", "materials.spruce.yield_stress": "14 MPa"},
    "ruptured": {"materials.spruce.rupture_stress": "14 MPa"},
    "redundant": {"member.supports": "propped"},
    "tapered": {"member.taper": [{"at": "0 m", "depth": "300 mm"}, {"at": "6 m", "depth": "400 mm"}]},
}


def member(name):
    return weathered({"mesh.refine": 0.3, "loads": LATE_LOAD} | MEMBERS[name])


@pytest.mark.parametrize("name", MEMBERS)
@pytest.mark.parametrize("threads", [2, 5])
def test_many_batches_on_threads(name, threads, monkeypatch):
    one = run(member(name))
    assert one.status == ("ruptured" if name == "ruptured" else "completed")
    monkeypatch.setattr(batches, "_STEPS", (16, 16))
    xr.testing.assert_identical(run(member(name), threads=threads), one)
    monkeypatch.setattr(batches, "_VALUES", 1)
    xr.testing.assert_identical(run(member(name), threads=threads), one)


def test_the_caller_does_it_all_if_no_helper_can_be_had(monkeypatch):
    def refuse(*_):
        raise RuntimeError("cannot schedule new futures after interpreter shutdown")

    one = run(member("linear"))
    monkeypatch.setattr(ThreadPoolExecutor, "submit", refuse)
    xr.testing.assert_identical(run(member("linear"), threads=2), one)


def test_a_run_goes_on_from_its_own_moisture_and_not_from_that_made_ahead(monkeypatch):
    monkeypatch.setattr(batches, "_STEPS", (16, 16))
    whole, broken = (Run(read_inputs(load_case(member("linear")))) for _ in range(2))
    list(whole.legs(1))
    left_open = []
    while not broken.finished:
        left_open.append(broken.legs(2))
        next(left_open[-1])
    for marching in left_open:
        marching.close()
    assert len(left_open) > 3
    np.testing.assert_equal(broken.moisture, whole.moisture)
    np.testing.assert_equal(broken.courses[0].state, whole.courses[0].state)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("creepsim")]


def test_a_helpers_fault_reaches_the_caller():
    together = threading.Barrier(2, timeout=60)
    caller = threading.current_thread()

    def job():
        together.wait()
        if threading.current_thread() is not caller:
            raise MemoryError

    with ThreadPoolExecutor(1) as pool, pytest.raises(MemoryError):
        run_jobs(pool, 2, [job, job])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_frees_its_batches_without_the_garbage_collector(threads):
    """In a study, the batches of finished runs would otherwise pile up."""
    marching = Run(read_inputs(load_case(member("linear"))))
    gc.collect()
    gc.disable()
    try:
        list(marching.legs(threads))
        assert not [item for item in gc.get_objects() if type(item) in (batches.Batches, batches.Batch)]
    finally:
        gc.enable()
