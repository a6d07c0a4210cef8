"""However a run's work falls to its threads, the result is that of one thread."""

import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numba
import numpy as np
import pytest
import xarray as xr

from creepsim import load_case
from creepsim.engine import feed
from creepsim.engine.crew import Crew
from creepsim.engine.division import Division
from creepsim.engine.inputs import read_inputs
from creepsim.engine.run import Run
from creepsim.engine.schedule import Schedule
from creepsim.kernels.turns import TAKEN, new_turn, stand_by
from tests.members import run, weathered

LATE_LOAD = [{"type": "uniform", "value": "5 kN/m"}, {"type": "uniform", "value": "9 kN/m", "start": "20 d"}]
MEMBERS = {
    "linear": {"mesh.stations": 21, "materials.spruce.bending_strength": "24 MPa"},
    "yielding": {"materials.spruce.law": "bilinear", "materials.spruce.yield_stress": "14 MPa"},
    "ruptured": {"materials.spruce.rupture_stress": "14 MPa"},
    "redundant": {"member.supports": "propped"},
}


def member(name):
    return weathered({"mesh.refine": 0.3, "loads": LATE_LOAD} | MEMBERS[name])


@pytest.fixture(autouse=True)
def many_blocks_and_cores(monkeypatch):
    monkeypatch.setattr(feed, "_STEPS", (24, 24))
    monkeypatch.setattr(numba.config, "NUMBA_DEFAULT_NUM_THREADS", 2)


@pytest.mark.parametrize("name", MEMBERS)
@pytest.mark.parametrize("threads", [2, 5])
def test_many_blocks_on_threads(name, threads):
    one = run(member(name))
    assert one.status == ("ruptured" if name == "ruptured" else "completed")
    xr.testing.assert_identical(run(member(name), threads=threads), one)


@pytest.mark.parametrize("name", ["linear", "yielding", "ruptured"])
def test_the_parts_may_change_at_random_from_block_to_block(name, monkeypatch):
    one, rng = run(member(name)), np.random.default_rng(7)

    def parts(self):
        sections = self._model.frame.sections
        ends = np.unique([0, *rng.integers(0, sections, 2), sections]).tolist()
        return list(pairwise(ends))

    monkeypatch.setattr(Division, "_parts", parts)
    xr.testing.assert_identical(run(member(name), threads=3), one)


def test_the_caller_does_it_all_if_no_helper_can_be_had(monkeypatch):
    def refuse(*_):
        raise RuntimeError("cannot schedule new futures after interpreter shutdown")

    one = run(member("linear"))
    monkeypatch.setattr(ThreadPoolExecutor, "submit", refuse)
    xr.testing.assert_identical(run(member("linear"), threads=2), one)


def test_a_run_goes_on_from_its_own_moisture_and_not_from_that_made_ahead():
    whole, broken = (Run(read_inputs(load_case(member("linear")))) for _ in range(2))
    list(whole.blocks(1))
    left_open = []
    while not broken.finished:
        left_open.append(broken.blocks(2))
        next(left_open[-1])
    for blocks in left_open:
        blocks.close()
    np.testing.assert_equal(broken.arrays(), whole.arrays())
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("creepsim")]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_fault_in_a_later_block_is_raised_in_its_place(threads, monkeypatch):
    original = Schedule.rows

    def rows(self, reached, most):
        if reached >= 10 * 86400:
            raise MemoryError
        return original(self, reached, most)

    monkeypatch.setattr(Schedule, "rows", rows)
    marching = Run(read_inputs(load_case(member("linear"))))
    with pytest.raises(MemoryError):
        list(marching.blocks(threads))
    assert marching.reached == 10 * 86400


@pytest.mark.parametrize("patient", [True, False])
def test_a_helper_s_fault_reaches_the_caller(patient):
    crew, taken = Crew(2, lambda _: False, patient), threading.Event()

    def fail():
        taken.set()
        raise MemoryError

    with pytest.raises(MemoryError):
        crew.share([fail, lambda: taken.wait(60)])
    crew.close()


def test_a_kernel_gives_up_the_turn_and_does_not_wait_for_it_for_ever():
    turn, seen, done = new_turn(), [], threading.Event()
    stand_by(turn)

    def hog():
        while not done.is_set():
            if not turn[TAKEN]:
                turn[TAKEN] = 1
                seen.append(True)
            time.sleep(0)

    assert turn[TAKEN] == 1
    other = threading.Thread(target=hog, daemon=True)
    other.start()
    for _ in range(20_000):
        stand_by(turn)
        if len(seen) > 2:
            break
    done.set()
    other.join()
    assert len(seen) > 2


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_frees_its_blocks_without_the_garbage_collector(threads):
    """In a study, the blocks of finished runs would otherwise pile up."""
    marching = Run(read_inputs(load_case(member("linear"))))
    gc.collect()
    gc.disable()
    try:
        list(marching.blocks(threads))
        assert not [item for item in gc.get_objects() if type(item) is feed.Feed]
    finally:
        gc.enable()
