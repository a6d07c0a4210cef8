"""Which limits apply, and that no verdict reads "yes" while a check fails."""

import re

import pytest

from creepsim import compare, load_case, optimise
from creepsim.output.views import compare as compare_view
from creepsim.output.views import optimise as optimise_view
from creepsim.output.views import run as run_view
from tests.members import EI, LENGTH, beam, run

UNIT = 5 * LENGTH**4 / (384 * EI)
# The run creeps by a half. Air of 90 % is service class 3, in which the code triples the deflection.
DAMP = {
    "member.shear": "none",
    "climate": {"temperature": "20 degC", "humidity": "90 %"},
    "materials.spruce": {"density": "420 kg/m3", "creep": {"weights": [0.5], "times": ["1 h"]}},
}
pytestmark = pytest.mark.filterwarnings("ignore::creepsim.CreepsimWarning")


def sagging(instant, changes=None):
    """The beam under the load that deflects it by `instant` mm at once."""
    return beam(DAMP | {"loads.0.value": f"{instant / UNIT} kN/m"} | (changes or {}))


def verdict(ds):
    (line,) = (line for line in run_view.summarise(ds).for_reading().lines if line.label.startswith("Within"))
    return line


@pytest.mark.parametrize(
    ("instant", "changes", "released", "failed"),
    [
        (7, {}, True, []),
        (10, {}, True, ["w_net,fin by the code"]),
        (10, {"member.code": "EC5"}, False, ["w_net,fin by the code"]),
        (
            18,
            {"member.deflection_limit": 100},
            True,
            ["w_net,fin by the code", "simulated w_net,fin"],
        ),
        (13.5, {"member.precamber": "20 mm"}, False, ["w_fin by the code", "peak deflection"]),
        (13.5, {"member.limits": {"fin": 100}}, True, []),
    ],
)
def test_the_verdict_names_every_check_that_fails(instant, changes, released, failed):
    """By default w_inst may be 20 mm, w_fin 40, w_net,fin 24, and the run's peak 20."""
    ds = run(sagging(instant, changes))
    summary = ds.creep.summary()
    assert (summary["within_limit"], summary["failed_checks"]) == (released, failed)
    line = verdict(ds)
    assert line.value == summary["within_all_limits"] == summary["within_table_limits"] == (not failed)
    assert all(check in line.remark for check in failed)


@pytest.mark.parametrize("changes", [{}, {"member.code": "EC5"}, {"member.precamber": "1 mm"}])
def test_the_default_limits_do_not_move_with_other_keys(changes):
    ds = run(sagging(7, changes))
    assert ds.limit_ratio.values.tolist() == [300, 150, 250]
    assert "w_fin L/150, w_net,fin L/250 by default for Eurocode 5" in ds.attrs["notes"]
    assert "peak deflection L/300 by the default of member.deflection_limit" in ds.attrs["notes"]


def test_the_report_has_the_verdict_and_marks_what_was_not_given(tmp_path):
    run(sagging(10)).creep.to_html(tmp_path / "report.html")
    text = " ".join(re.sub("<[^>]*>", " ", (tmp_path / "report.html").read_text("utf-8")).split())
    assert "Within the limits no fails: w_net,fin by the code" in text
    assert "member.code EC5 (default)" in text and "member.shear none member" in text


def test_a_study_shows_what_is_allowed_and_what_fails():
    loads = [f"{instant / UNIT} kN/m" for instant in (7, 10)]
    ds = compare({"case": sagging(7), "sweep": {"loads.0.value": loads}})
    assert ds.within_limit.all()
    ranking, by_code, simulated = compare_view.summarise(ds).for_reading().listings
    assert "within_limit" not in ranking.columns
    assert [(row["within_all_limits"], row["failed_checks"]) for row in ranking.rows] == [
        (True, ""),
        (False, "w_net,fin by the code"),
    ]
    allowed = [ranking.rows[0]["allowed_peak_deflection_mm"], by_code.rows[0]["allowed_w_net_fin_mm"]]
    assert allowed == pytest.approx([20, 24])
    for listing in (ranking, by_code, simulated):
        assert len(set(listing.columns.values())) == len(listing.columns)


def test_a_search_by_the_peak_alone_says_what_its_best_fails():
    layups = {"species": ["spruce"], "thickness": "100 mm", "lamellas": [4, 5]}
    ds = optimise({"case": sagging(10), "optimise": layups})
    (line,) = (line for line in optimise_view.summarise(ds).lines if line.key == "within_limit")
    assert "fails: w_net,fin by the code" in line.remark
    assert ds.depth[ds.best].item() == 400
    ds = optimise({"case": sagging(10, {"member.code": "EC5"}), "optimise": layups})
    assert ds.depth[ds.best].item() == 500 and ds.creep.summary()["within_all_limits"]


def test_a_span_that_overlaps_another_says_which_support_it_leaves_out():
    spring = {"at": "4 m", "type": "spring", "stiffness": "5 kN/mm"}
    supports = [{"at": "0 m", "type": "pin"}, spring, {"at": "6 m", "type": "roller"}]
    rows = run(sagging(7, {"member.supports": supports})).creep.summary()["serviceability"]
    assert {row["without_supports"] for row in rows if row["to_m"] - row["from_m"] == 6} == {"4 m"}
    assert not any(row["without_supports"] for row in rows if row["to_m"] - row["from_m"] < 6)


def test_a_buckled_column_says_so_and_that_it_may_break_first():
    ds = run(load_case("creep_buckling", {"loads.0.value": "-290 kN", "time.duration": "1 year"}))
    assert "the member buckled" in verdict(ds).remark
    (peak,) = (line for line in run_view.summarise(ds).lines if line.key == "utilisation")
    assert peak.value > 1 and "may break before it buckles" in peak.remark


@pytest.mark.parametrize(("load", "by_creep"), [("-240 kN", True), ("-290 kN", False)])
def test_only_buckling_by_creep_has_a_day_to_doubt(load, by_creep):
    ds = run(load_case("creep_buckling", {"loads.0.value": load, "time.duration": "1 year"}))
    assert ds.status == "buckled" and (ds.failure_elapsed > 0) == by_creep
    assert ("The day of buckling is very sensitive" in ds.notes) == by_creep
