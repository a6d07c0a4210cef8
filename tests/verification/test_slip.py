"""Timber-concrete floors against Newmark's closed form, its two limits, and OpenSeesPy."""

import numpy as np
import pytest
from pytest import approx

from creepsim import InputError
from creepsim.materials.concrete import DAY, Concrete, creep_coefficient, shrinkage
from tests.members import EI, beam, on_day, run, weathered
from tests.verification.kelvin import SLAB_EI, SLAB_SECTION, floor, supports

TENDON = {"force": "100 kN", "area": "200 mm2", "E": "195 GPa"}
SHRINKING = {"materials.slab.shrinkage": {"final": 0.0005, "time": "10 d"}}


def slab_force(ds):
    """The slab's axial force at mid-span, in kN, at each snapshot."""
    return (ds.stress * ds.area).where(ds.y > 400).sum(["y", "z"]).sel(x=4) / 1e3


@pytest.mark.parametrize(
    ("changes", "when", "expected"),
    [
        ({}, 0, (16.882, -172.2, 0.727)),
        ({}, -1, (32.454, -158.1, 1.458)),
        (SHRINKING, -1, (42.334, -124.9, 0.829)),
    ],
    ids=["elastic", "final", "shrunk"],
)
def test_newmarks_floor(changes, when, expected):
    """The connection creeps by its default, twice the timber's 0.6."""
    ds = run(floor(changes)).isel(time=when, snapshot=when)
    actual = (float(ds.deflection.sel(x=4)), float(slab_force(ds)), abs(float(ds.slip[0])))
    assert actual == approx(expected, rel=3e-3)


@pytest.mark.parametrize("stiffness", [1, 30, 1000, 30000])
def test_the_elastic_slip_along_the_span(stiffness):
    ds = run(floor({"slip.stiffness": f"{stiffness} N/mm2", "time.duration": "1 d"})).isel(time=0)
    apart = EI + SLAB_EI
    flexibility = 1 / (11500 * 140 * 400) + 1 / (33000 * 70000) + 235**2 / apart
    decay = np.sqrt(stiffness * flexibility)
    x = 1000 * ds.x.values - 4000
    flow = 8 * 235 / (apart * flexibility) * (x - np.sinh(decay * x) / (decay * np.cosh(decay * 4000)))
    np.testing.assert_allclose(ds.slip, flow / stiffness, atol=3e-3 * flow.max() / stiffness)


@pytest.mark.parametrize(("stiffness", "stations"), [(100, None), (2000, None), (30000, None), (30000, 101)])
def test_slip_beside_a_point_load_is_right_or_has_a_warning(stiffness, stations):
    changes = {"slip.stiffness": f"{stiffness} N/mm2", "mesh.stations": stations, "time.duration": "1 d"}
    ds = run(floor(changes | {"loads": [{"type": "point", "value": "30 kN", "at": "4 m"}]})).isel(time=0)
    apart = EI + SLAB_EI
    flexibility = 1 / (11500 * 140 * 400) + 1 / (33000 * 70000) + 235**2 / apart
    decay = np.sqrt(stiffness * flexibility)
    x = 1000 * ds.x.values - 4000
    shape = np.sign(x) * (1 - np.cosh(decay * (4000 - np.abs(x))) / np.cosh(decay * 4000))
    slip = 15e3 * 235 / (apart * flexibility * stiffness) * shape
    is_off = np.abs(ds.slip - slip).max() > 0.03 * slip.max()
    assert is_off == ("raise mesh.stations" in ds.warnings) == (stiffness == 30000 and not stations)


@pytest.mark.parametrize("shear", ["none", "energy"])
@pytest.mark.parametrize("places", [(0, 8), (0, 5, 8)])
def test_a_very_stiff_connection_gives_the_bonded_section(places, shear):
    common = {"member": {"supports": supports(*places), "shear": shear}} | SHRINKING
    stiff = run(floor(common | {"slip.stiffness": "1e9 N/mm2"}))
    bonded = floor(common)
    del bonded["slip"]
    bonded = run(bonded)
    for name in ("deflection_max", "reaction"):
        np.testing.assert_allclose(stiff[name], bonded[name], rtol=3e-3)


def test_a_very_soft_connection_gives_two_separate_beams():
    ds = run(floor({"slip.stiffness": "1e-6 N/mm2"} | SHRINKING))
    stiffnesses = np.array([EI + SLAB_EI, EI / 1.6 + SLAB_EI / 3.5])
    assert ds.deflection.sel(x=4).values[[0, -1]] == approx(5 * 8 * 8000**4 / 384 / stiffnesses, rel=1e-4)
    assert slab_force(ds).values == approx(0, abs=1e-3)


def test_two_spans_against_openseespy():
    """The values are from benchmarks/composite_peer.py, with OpenSeesPy 3.7.1."""
    case = floor({"member": {"length": "10 m", "supports": supports(0, 6, 10)}, "time.duration": "1 d"})
    ds = run(case).isel(time=0)
    assert ds.deflection.sel(x=[3, 8]).values == approx([4.03405, 0.338511], rel=3e-3)
    assert ds.reaction.values == approx([19.832, 50.420, 9.748], rel=1e-3)
    assert ds.slip.values[[0, -1]] == approx([-0.349207, 0.0684926], rel=3e-3)


def test_a_slab_that_joins_later_shares_only_what_comes_after():
    loads = [{"type": "self_weight"}, {"type": "uniform", "value": "8 kN/m", "start": "20 d"}]
    elastic = {
        "materials.spruce": {"creep": {"weights": [0.0]}, "density": "450 kg/m3"},
        "materials.slab.creep.weights": [0.0],
        "materials.slab.density": "2400 kg/m3",
    }
    case = floor(
        {"loads": loads, "slip.start": "10 d", "output.snapshots": ["5 d", "15 d", "25 d"]} | elastic
    )
    ds = run(case)
    weight = 9.80665e-9 * (450 * 140 * 400 + 2400 * 70000)
    alone = 5 * weight * 8000**4 / (384 * EI)
    assert on_day(ds, [5, 15, 25]).deflection.sel(x=4).values == approx(
        [alone, alone, alone + 16.882], rel=1e-3
    )
    assert slab_force(ds).values == approx([0, 0, -172.2], rel=3e-3, abs=1e-6)


def test_the_librarys_concrete_creeps_and_shrinks_by_the_code():
    """A prism of 200 × 200 mm has a notional size of 100 mm."""
    case = {
        "section": {"width": "200 mm", "layers": [{"material": "concrete", "thickness": "200 mm"}]},
        "loads": [{"type": "axial", "value": "-200 kN"}],
        "moisture": {},
        "time": {"duration": "10000 d"},
        "output.every": "10 d",
    }
    days = np.array([10, 100, 1000, 10000.0])
    loaded = on_day(run(beam(case)), days).elongation.values / 6000
    free = on_day(run(beam(case | {"loads": []})), days).elongation.values / 6000
    mix = Concrete(strength=30, notional_size=100, humidity=65)
    assert free == approx(-shrinkage(mix, days * DAY), rel=1e-3)
    assert (free - loaded) * 33000 / 5 - 1 == approx(creep_coefficient(mix, days * DAY), rel=5e-3)


def test_until_the_slab_joins_the_beam_buckles_alone():
    case = floor(
        {"slip.start": "10 d", "loads": [{"type": "axial", "value": "-1 kN"}], "time.duration": "5 d"}
    )
    assert float(run(case).critical_force) == approx(np.pi**2 * EI * 0.35**2 / 8000**2 / 1e3, rel=1e-4)


def test_a_tendon_in_the_slab_loads_the_beam_only_through_the_connection():
    tendon = TENDON | {"y": "435 mm"}
    ds = run(floor({"slip.stiffness": "1e-6 N/mm2", "tendons": [tendon], "loads": []})).isel(
        time=0, snapshot=0
    )
    assert float(slab_force(ds)) == approx(-100, rel=1e-4)
    assert ds.deflection.values == approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (
            {"tendons": [TENDON | {"y": [{"at": "0 m", "y": "430 mm"}, {"at": "8 m", "y": "99 mm"}]}]},
            "tendons.0.y",
        ),
        ({"tendons": [TENDON | {"y": "430 mm"}], "slip.start": "7 d"}, "tendons.0.start"),
        ({"loads": [{"type": "torque", "value": "1 kN m", "at": "3 m"}]}, "loads.0.type"),
        ({"member.supports": supports(0, 4, 8, type="fixed", end="7 d")}, "supports.1.end"),
        ({"slip.at": "470 mm"}, "slip.at"),
        ({"tendons": [TENDON | {"y": "480 mm"}]}, "tendons.0.y"),
        (
            {"member.taper": [{"at": "0 m", "depth": "450 mm"}, {"at": "8 m", "depth": "480 mm"}]},
            "taper.1.depth",
        ),
        ({"member.taper": [{"at": "0 m", "depth": "390 mm"}, {"at": "8 m", "depth": "470 mm"}]}, "slip.at"),
        (
            {
                "member.supports": [
                    {"at": "0 m", "type": "pin"},
                    {"at": "8 m", "type": "roller", "end": "7 d"},
                ]
            },
            "mechanism",
        ),
    ],
)
def test_what_cannot_be_computed_is_refused_by_name(changes, key):
    with pytest.raises(InputError, match=key):
        run(floor(changes))


def test_wood_that_joins_later_is_free_of_stress_whatever_the_weather_did_before():
    changes = {"section": SLAB_SECTION, "materials.slab.base": "GL24h", "moisture.initial": "22 %"}
    changes |= {"slip": {"at": "400 mm", "stiffness": "50 N/mm2", "start": "10 d"}, "time.duration": "11 d"}
    ds = run(weathered(changes | {"output.snapshots": ["864001 s", "11 d"]}))
    joining, later = abs(ds.stress.where(ds.y > 400)).max(["x", "y", "z"]).values
    assert joining < 1e-3 * later
