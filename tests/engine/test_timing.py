"""Loads in time, and the steps that follow them."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from creepsim import InputError, load_case
from creepsim.engine import batches
from creepsim.engine.inputs import read_inputs
from creepsim.engine.run import Run
from tests.members import CYCLE, beam, on_day, run, weathered

COARSE = {"mesh.refine": 0.2}


def factor(ds):
    return ds.reaction.sum("support") / 30


def with_series(tmp_path, text, changes=None):
    (tmp_path / "s.csv").write_text(text)
    return run(
        beam(COARSE | {"loads.0.series": str(tmp_path / "s.csv"), "time.duration": "4 d"} | (changes or {}))
    )


def test_a_sample_holds_the_state_after_a_change():
    ds = run(beam({"loads.0": {"start": "1 d", "end": "3 d"}, "time.duration": "3 d"}))
    assert factor(ds).values == approx([0, 1, 1, 0])
    assert float(ds.creep_factor[1]) == approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "season", [("12-01", "03-15"), ("02-29", "06-30"), ("11-01", "02-29"), ("01-01", "12-31")]
)
def test_a_season_keeps_to_the_calendar(season):
    ds = run(
        beam(COARSE | {"loads.0.season": season, "time": {"start": "2003-02-10", "duration": "3 years"}})
    )
    day, (first, last) = ds.time.dt.strftime("%m-%d").values, season
    expected = (first <= day) & (day <= last) if first < last else (first <= day) | (day <= last)
    assert factor(ds).values == approx(expected * 1.0)


@pytest.mark.parametrize(
    "text",
    [
        "elapsed [d],factor\n0,0\n2,1\n2,0.5\n4,0.25\n",
        "time_h;Factor\n0;0\n48;1\n48;0,5\n96;0,25\n",
        "time,note,factor\n2000-01-05,c,0.25\n2000-01-03,b,0.5\n2000-01-03,b,1\n2000-01-01,a,0\n",
        "Elapsed (days),Snow (%)\n0,0\n2,100\n2,50\n4,25\n",
    ],
)
def test_a_series_is_joined_by_lines_and_jumps(tmp_path, text):
    assert factor(with_series(tmp_path, text)).values == approx([0, 0.5, 0.5, 0.375, 0.25])


def test_a_ramp_creeps_as_the_hereditary_integral_says(tmp_path):
    creep = {"weights": [1.0], "times": ["2 d"], "reference_moisture": "12 %"}
    ds = with_series(tmp_path, "elapsed [d],factor\n0,0\n4,1\n", {"materials.spruce.creep": creep})
    assert float(ds.creep_factor[-1]) == approx(1 + np.expm1(-2) / 2)


def test_a_short_series_says_what_holds_beyond_it(tmp_path):
    ds = with_series(tmp_path, "elapsed [d],factor\n1,1\n2,2\n")
    assert factor(ds).values == approx([0, 1, 2, 2, 2])
    assert "is zero" in ds.warnings
    assert "last factor holds" in ds.warnings


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("time,factor\n0,0\n2,1\n", "neither dates nor times with a unit"),
        ("elapsed [d],factor\n0,0\n3,1\n2,1\n", "line 4: goes back in time"),
        ("elapsed [d],factor\nn/a,0\n1,1\n2,1\n", "line 2: has no time"),
        ("elapsed [d],factor\n,0\n1,1\n2,1\n", "line 2: has no time"),
        ("elapsed [d],factor\nabout 0,0\n1,1\n2,1\n", "line 2: .* not a number"),
        ("elapsed [d],a,b\n0,0,1\n2,1,1\n", "one column of factors"),
        ("elapsed [d],load [kN]\n0,0\n2,1\n", "plain numbers"),
        ("elapsed [d],factor\n0,0\n1,1\n2,\n3,1\n", "line 4: has no factor"),
    ],
)
def test_a_doubtful_series_is_refused(tmp_path, text, named):
    with pytest.raises(InputError, match=named):
        with_series(tmp_path, text)


def test_a_load_between_samples_acts_and_gets_a_warning():
    ds = run(beam({"loads.0": {"start": "2 h", "end": "20 h"}}))
    assert on_day(ds, 1).deflection_max > 0.1
    assert "peaks between two samples" in ds.warnings


def test_loads_that_overlap_between_samples_get_a_warning():
    loads = [
        {"type": "uniform", "value": "5 kN/m"} | timing for timing in ({"end": "40 h"}, {"start": "26 h"})
    ]
    case = beam({"loads": loads, "time.duration": "3 d"})
    assert "The sum of the loads peaks" in run(case).warnings
    assert run(case | {"output": {"snapshots": ["30 h"]}}).warnings == ""


def test_steps_stay_within_six_hours_and_grow_after_a_jump():
    case = beam({"climate": {"cycle": CYCLE}, "time": {"duration": "7 d", "step": "1 d"}})
    times = np.unique(Run(read_inputs(load_case(case))).schedule.rows(0, 10_000).time)
    steps, jump = np.diff(times), np.searchsorted(times, 3 * 86400)
    assert steps.max() == 6 * 3600
    assert steps[jump] <= 60
    assert (np.diff(steps[jump : jump + 10]) > 0).all()
    assert "time.step is cut to" in run(case).warnings


def test_a_record_is_not_smoothed_in_silence_for_a_law_that_counts_its_swings():
    assert (
        "smooth"
        in run(weathered(COARSE | {"time.step": "3 h", "materials.spruce.creep": "toratti-b"})).warnings
    )
    assert run(weathered(COARSE)).warnings == ""


@pytest.mark.parametrize(("name", "value"), [("_STEPS", (5, 5)), ("_VALUES", 1)])
def test_legs_and_batches_leave_no_seam(monkeypatch, name, value):
    case = beam(
        COARSE
        | {"climate": {"cycle": CYCLE}, "moisture": {}, "loads.0.end": "100 h", "time.duration": "20 d"}
    )
    whole = run(case)
    monkeypatch.setattr(batches, name, value)
    xr.testing.assert_identical(run(case), whole)


@pytest.mark.parametrize("snapshots", [["0 d"], ["0 d", "10 d"]])
def test_heat_that_leaves_no_modulus_is_refused_only_if_the_member_lasts_until_then(snapshots):
    loads = [
        {"type": "uniform", "value": "14 kN/m", "start": "2 d"},
        {"type": "temperature", "value": "600 K", "start": "20 d"},
    ]
    case = beam(COARSE | {"loads": loads, "time.duration": "30 d", "output.snapshots": snapshots})
    with pytest.raises(InputError, match="day 20"):
        run(case)
    ds = run(load_case(case, {"materials.spruce.rupture_stress": "10 MPa"}))
    assert (ds.status, ds.failure_elapsed) == ("ruptured", 2)


def test_a_range_that_outlasts_the_member_into_such_heat_takes_no_result_away():
    """Creep loads the steel until it ruptures on day 20. With less creep it would last until the heat."""
    phases = [("20 degC", "25 d"), ("45 degC", "4 d")]
    layers = [{"material": "spruce", "thickness": "400 mm"}, {"material": "bar", "thickness": "3 mm"}]
    case = beam(
        {
            "climate": {"cycle": [{"temperature": t, "humidity": "60 %", "duration": d} for t, d in phases]},
            "section": {"width": "140 mm", "layers": layers},
            "materials.bar": {"base": "steel", "rupture_stress": "900 MPa"},
            "materials.spruce": {"E": "11500 MPa", "G": "650 MPa", "E_temperature": -0.5},
            "time.duration": "20 d",
        }
    )
    stress = float(abs(run(case).stress[-1]).max())
    ds = run(load_case(case, {"materials.bar.rupture_stress": f"{stress} MPa", "time.duration": "28 d"}))
    assert ds.status == "ruptured" and ds.failure_elapsed == approx(20, abs=0.5)


def test_a_rejected_step_leaves_no_trace():
    """Rupture is found by halving and rejecting steps. At just that load, the member must be the same."""
    material = {"law": "bilinear", "yield_stress": "4 MPa", "hardening_modulus": "5 GPa"}
    second = {"type": "uniform", "value": "20 kN/m", "start": "3 d"}
    case = weathered(COARSE | {"materials.spruce": material, "time.duration": "3 d"})
    case["loads"].append(second)
    broken = run(load_case(case, {"materials.spruce.rupture_stress": "12 MPa"}))
    carried = float(broken.reaction[-1].sum()) / 6 - 5
    assert (broken.status, 0 < carried < 20) == ("ruptured", True)
    held = run(load_case(case, {"loads.1.value": f"{carried} kN/m"}))
    for name in ("strain_viscous", "strain_sorptive", "strain_irrecoverable", "strain_swelling"):
        np.testing.assert_allclose(broken[name][-1], held[name][-1], rtol=0, atol=1e-14)
    np.testing.assert_allclose(broken.stress[-1], held.stress[-1], rtol=0, atol=0.01)
