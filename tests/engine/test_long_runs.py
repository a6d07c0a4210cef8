"""Streaming, interruption, checkpoints and full disks."""

import json
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import xarray as xr

import creepsim
from creepsim import InputError
from creepsim.engine.batches import Batches
from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.output.netcdf import open_result
from tests.members import CYCLE, beam, run, weathered

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
TWO_YEARS = {"time.duration": "2 years", "mesh.refine": 0.3, "materials.spruce.bending_strength": "24 MPa"}
YIELDING = {
    "member.supports": "propped",
    "materials.spruce.law": "bilinear",
    "materials.spruce.yield_stress": "5 MPa",
}
RUNNER = "import json, sys, creepsim; creepsim.simulate(json.loads(sys.argv[1]), output='r.nc', resume=True)"
WAITING_RUNNER = """
import json, sys, creepsim
stages = []
def wait(stage, _):
    stages.append(stage)
    if stages.count("Running") == 3 and stage == "Running":
        print(flush=True)
        sys.stdin.readline()
creepsim.simulate(json.loads(sys.argv[1]), output="r.nc", resume=True, progress=wait)
"""


def same(one, other):
    xr.testing.assert_equal(one, other)
    assert one.status == other.status


def interrupted_after(blocks, case, **options):
    calls = []

    def press_ctrl_c(stage, _):
        calls.append(stage)
        if stage == "Running" and calls.count(stage) == blocks:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(creepsim.Interrupted) as stop:
        run(case, progress=press_ctrl_c, **options)
    return stop.value.result


def started(case, folder):
    """A run in a process of its own, once it waits on its input after a third batch."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen([sys.executable, "-c", WAITING_RUNNER, json.dumps(case)], cwd=folder, **pipes)
    assert process.stdout.readline()
    return process


@pytest.fixture
def main_thread():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach only the main thread")
    # A shell's background job starts with SIGINT ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_streamed_result_equals_one_in_memory(tmp_path):
    case = weathered({"time.duration": "1 year", "output.every": "1 h", "mesh.refine": 0.3})
    stored = run(case, output=tmp_path / "r.nc")
    xr.testing.assert_identical(stored, run(case))
    assert stored.deflection.encoding["zlib"]


def test_a_result_without_snapshots_and_past_2262_is_stored(tmp_path):
    case = beam(
        {
            "output": {"snapshots": [], "every": "100 years"},
            "time": {"duration": "400 years", "step": "1 year"},
        }
    )
    stored = run(case, output=tmp_path / "r.nc")
    assert stored.sizes["snapshot"] == 0
    assert str(stored.time.values[-1]) == "2400-01-04T00:00:00"


@pytest.mark.parametrize("changes", [{}, YIELDING])
def test_ctrl_c_leaves_a_valid_result_that_resumes_to_the_unbroken_one(tmp_path, changes, main_thread):
    case, path = weathered(TWO_YEARS | changes), tmp_path / "r.nc"
    whole, partial = run(case), interrupted_after(4, case, output=path, threads=2)
    assert partial.status == open_result(path).load().status == "interrupted"
    assert partial.creep.summary()["within_limit"] is not True
    assert 100 < partial.elapsed[-1] < 700
    xr.testing.assert_equal(partial.deflection, whole.deflection[: partial.sizes["time"]])
    same(run(case, output=path, resume=True), whole)


def test_an_interrupted_run_keeps_the_finished_result_before_it(tmp_path, main_thread):
    earlier = run(beam(), output=tmp_path / "r.nc")
    interrupted_after(1, weathered(), output=tmp_path / "r.nc")
    same(open_result(tmp_path / "r.earlier.nc"), earlier)


@posix
def test_sigterm_then_kill_then_resume(tmp_path):
    case = weathered({"time.duration": "30 years", "mesh.refine": 0.4})
    run(beam())  # so that the other processes find the kernels compiled
    process = started(case, tmp_path)
    process.terminate()
    process.communicate(b"\n")
    with open_result(tmp_path / "r.nc") as partial:
        assert partial.status == "interrupted"
    process = started(case, tmp_path)
    process.kill()
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    same(run(case, output=tmp_path / "r.nc", resume=True), run(case))


def test_a_finished_run_is_extended(tmp_path):
    case = weathered({"output.snapshots": ["0 d", "30 d", "50 d"]})
    run(case, output=tmp_path / "r.nc")
    longer, stages = case | {"time": {"duration": "50 d"}, "title": "Longer"}, []
    same(
        run(longer, output=tmp_path / "r.nc", resume=True, progress=lambda stage, _: stages.append(stage)),
        run(longer),
    )
    assert "Resuming from day 30" in stages


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"loads.0.value": "6 kN/m"}, "different loads"),
        ({"climate": {"name": "miami"}}, "different climate"),
        ({"materials.spruce.sorption_rate": 3}, "different materials"),
        ({"time.start": "2001-06-01"}, "different time.start"),
        ({"time.duration": "3 d"}, "past this case's time.duration"),
    ],
)
def test_a_checkpoint_of_another_case_is_refused(tmp_path, changes, named):
    first = run(weathered(), output=tmp_path / "r.nc")
    with pytest.raises(InputError, match=named):
        run(weathered(changes), output=tmp_path / "r.nc", resume=True)
    same(run(weathered(), output=tmp_path / "r.nc", resume=True), first)


@pytest.mark.parametrize("pattern", ["state.npz", "samples*"])
def test_a_damaged_checkpoint_is_refused(tmp_path, pattern):
    run(weathered(), output=tmp_path / "r.nc")
    os.truncate(next((tmp_path / "r.checkpoint").glob(pattern)), 100)
    with pytest.raises(InputError, match="damaged"):
        run(weathered(), output=tmp_path / "r.nc", resume=True)


@pytest.mark.parametrize("pattern", ["state.npz", "samples*", "snapshots*"])
def test_a_checkpoint_with_a_stretch_of_zeros_is_refused(tmp_path, pattern):
    run(weathered(), output=tmp_path / "r.nc")
    path = next((tmp_path / "r.checkpoint").glob(pattern))
    with path.open("rb+") as file:
        file.seek(int(np.median(np.flatnonzero(np.fromfile(path, np.uint8)))))
        file.write(bytes(4096))
    with pytest.raises(InputError, match="damaged"):
        run(weathered(), output=tmp_path / "r.nc", resume=True)


def test_a_run_that_ended_with_a_phase_is_extended_through_the_change(tmp_path):
    case = beam({"climate": {"cycle": CYCLE}, "moisture": {}, "time.duration": "7 d", "mesh.refine": 0.3})
    assert run(case, output=tmp_path / "r.nc").temperature[-1] == 10
    longer = case | {"time": {"duration": "9 d"}, "output": {"snapshots": ["0 d", "7 d", "9 d"]}}
    same(run(longer, output=tmp_path / "r.nc", resume=True), run(longer))


@posix
@pytest.mark.parametrize("room", [20_000, 190_000])
def test_a_full_disk_gives_a_clear_error_and_leaves_the_earlier_result(tmp_path, room):
    """A limit on file size stands in for the disk. The checkpoint meets the first, the result the second."""
    run(beam(), output=tmp_path / "r.nc")
    earlier, case = (tmp_path / "r.nc").read_bytes(), weathered({"mesh.refine": 0.3})
    limit = f"import resource as r; r.setrlimit(r.RLIMIT_FSIZE, ({room}, {room}));"
    done = subprocess.run(
        [sys.executable, "-B", "-c", limit + RUNNER.replace("True", "False"), json.dumps(case)],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "OutputError" in done.stderr
    assert "disk is not full" in done.stderr
    assert (tmp_path / "r.nc").read_bytes() == earlier
    assert not list(tmp_path.rglob("*.part"))


def test_an_unwritable_place_is_refused_before_the_run(tmp_path):
    (tmp_path / "file").touch()
    stages = []
    with pytest.raises(InputError, match="cannot write in"):
        run(beam(), output=tmp_path / "file" / "r.nc", progress=lambda stage, _: stages.append(stage))
    assert not stages


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"mesh.refine": 1e4}, "nodes in the section"),
        ({"mesh.stations": 10**7}, "stations"),
        (
            {"mesh": {"refine": 20, "stations": 2000}, "materials.spruce.creep": "toratti-b"},
            "nodes in the member",
        ),
        ({"time": {"duration": "100 years", "step": "1 s"}}, "steps"),
        ({"time.duration": "100 years", "output.every": "1 s"}, "samples"),
        ({"time.duration": "100 years", "output.every": "5 min"}, "MB of output in memory"),
    ],
)
def test_limits_are_named(changes, named):
    with pytest.raises(InputError, match=f"{named}, past the limit"):
        run(beam(changes))


@pytest.mark.parametrize("creep", ["timber", "toratti-b"])
def test_the_check_estimates_the_error_of_a_coarse_mesh(creep):
    case = {"materials.spruce.creep": creep, "time.duration": "60 d"}
    checked = run(weathered(case | {"mesh.refine": 0.4}), check=True)
    fine = run(weathered(case | {"mesh.refine": 3, "time.step": "20 min"}))
    error = 100 * np.abs(checked.deflection_max - fine.deflection_max).max() / fine.deflection_max.max()
    assert 0.7 < checked.deflection_error / error < 1.5


def test_the_check_sees_lateral_deflection_and_the_time_of_failure():
    square = {"section.width": "400 mm", "mesh.refine": 0.3, "time.duration": "10 d"}
    down, sideways = (
        run(weathered(square | {"loads.0.direction": way}), check=True) for way in ("down", "lateral")
    )
    # The coarse grid is not quite the same both ways.
    assert 1 / 3 < sideways.deflection_error / down.deflection_error < 3
    broken = run(weathered(square | {"materials.spruce.rupture_stress": "4 MPa"}), check=True)
    assert broken.failure_time_error > 0


def test_a_second_run_cannot_take_over_a_busy_output(tmp_path):
    refusals = []

    def intrude(stage, _):
        with pytest.raises(creepsim.OutputError, match="another run is writing") as refusal:
            run(beam(), output=tmp_path / "r.nc")
        refusals.append(refusal)

    run(beam())
    same(run(weathered(), output=tmp_path / "r.nc", progress=intrude), run(weathered()))
    assert refusals


def test_a_snapshot_before_the_resumed_day_gets_a_warning(tmp_path):
    run(weathered(), output=tmp_path / "r.nc")
    longer = weathered({"time.duration": "40 d", "output.snapshots": ["5 d", "10 d", "35 d"]})
    assert "no snapshot of day 5:" in run(longer, output=tmp_path / "r.nc", resume=True).warnings


def test_an_interrupted_run_still_gives_its_warnings(main_thread):
    def interrupt(stage, _):
        if stage == "Running":
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(creepsim.CreepsimWarning, match="smooth"), pytest.raises(creepsim.Interrupted):
        creepsim.simulate(
            weathered({"time.step": "3 h", "materials.spruce.creep": "toratti-b"}), progress=interrupt
        )


def test_a_step_that_does_not_converge_is_no_result(tmp_path, monkeypatch):
    """No sound material defeats the iteration, so the shrinkage is made NaN from one day on."""
    original = Batches.following

    def spoiled(batches, reached):
        for batch in original(batches, reached):
            if batch.leg.times[0] >= 20 * 86400:
                ix.fields_of(law.Exposure, batch.steps.exposure).shrinkage[:, 1:] = np.nan
            yield batch

    monkeypatch.setattr(Batches, "following", spoiled)
    with pytest.raises(creepsim.ConvergenceError, match="after day 20") as stop:
        run(weathered(YIELDING | {"output.snapshots": ["10 d", "20 d"]}), output=tmp_path / "r.nc")
    assert stop.value.result.status == "interrupted"
    assert np.isfinite(stop.value.result.deflection).all()
    assert stop.value.result.elapsed[-1] < 20.001
