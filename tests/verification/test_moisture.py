"""Diffusion against Crank's series for a sheet (recalled), and orders of convergence."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tests.members import beam, part, run, weathered

D, EMISSION = 1.2e-4 * 86400, 1.3e-4 * 86400  # mm²/d and mm/d
# The default isotherm at 20 °C and 65 %, as the acceptance cases give it.
AIR = 11.996
CONSTANT_D = {"materials.spruce.diffusivity_exponent": 0, "time.duration": "200 d"}


def left_in_a_sheet(half_thickness, days):
    biot = half_thickness * EMISSION / D
    roots = np.array(
        [brentq(lambda b: b * np.tan(b) - biot, n * np.pi, (n + 0.5) * np.pi - 1e-9) for n in range(200)]
    )
    terms = 2 * biot**2 / (roots**2 * (roots**2 + biot**2 + biot))
    return np.exp(-np.outer(days, roots**2) * D / half_thickness**2) @ terms


@pytest.mark.parametrize(
    ("sealed", "half_depth", "half_width"),
    [([], 200, 70), (["top"], 400, 70), (["left"], 200, 140), (["top", "bottom", "right"], None, 140)],
)
def test_drying_follows_the_series(sealed, half_depth, half_width):
    ds = run(beam(CONSTANT_D | {"moisture": {"initial": "22 %", "sealed": sealed}}))
    left = left_in_a_sheet(half_width, ds.elapsed) * (
        left_in_a_sheet(half_depth, ds.elapsed) if half_depth else 1
    )
    assert ds.moisture_mean.values == approx(AIR + (22 - AIR) * left, abs=0.025)


def test_very_fast_diffusion_on_many_cells_is_held_back_by_the_surface_alone():
    """The product of one line's pivots is far beyond the largest double."""
    moisture = {"initial": "22 %", "sealed": ["top", "left", "right"]}
    fast = {"materials.spruce.diffusivity": "1e-3 m^2/s", "mesh.refine": 3, "time.duration": "20 d"}
    ds = run(beam(CONSTANT_D | fast | {"moisture": moisture}))
    left = np.exp(-EMISSION / 400 * ds.elapsed.values)
    assert ds.moisture_mean.values == approx(AIR + (22 - AIR) * left, abs=0.025)


def test_a_cavity_and_a_steel_plate_pass_no_water():
    """A box's walls dry from outside alone, and the plate under it closes the soffit."""
    parts = [
        part("spruce", (0, 300), (0, 200)),
        part("void", (1e-3, 300 - 1e-3), (40, 160)),
        part("steel", (-5, 0), (0, 200)),
    ]
    parts += [part("steel", (0, 1e-3), (40, 160)), part("steel", (300 - 1e-3, 300), (40, 160))]
    ds = run(
        beam(CONSTANT_D | {"section": {"parts": parts}, "moisture": {"initial": "22 %", "sealed": ["top"]}})
    )
    assert ds.moisture_mean.values == approx(AIR + (22 - AIR) * left_in_a_sheet(40, ds.elapsed), abs=0.03)
    assert ds.moisture.where(ds.material == "steel").isnull().all()


def test_diffusivity_that_grows_with_moisture():
    """Against the method of lines on a fine, even grid."""
    size = 70 / 280

    def rate(_, u):
        between = D * np.exp(2.28 * (u[1:] + u[:-1]) / 2)
        surface = (u[-1] - AIR / 100) / (1 / EMISSION + size / 2 / (D * np.exp(2.28 * u[-1])))
        return -np.diff(np.r_[0, -between * np.diff(u) / size, surface]) / size

    ds = run(beam({"moisture": {"initial": "28 %", "sealed": ["top", "bottom"]}, "time.duration": "100 d"}))
    fine = solve_ivp(
        rate, (0, 100), np.full(280, 0.28), "LSODA", ds.elapsed, rtol=1e-7, atol=1e-9, lband=1, uband=1
    )
    assert ds.moisture_mean.values == approx(100 * fine.y.mean(0), abs=0.035)


def test_the_uniform_models_and_torattis_isotherm():
    assert run(beam({"moisture": {"model": "air"}})).moisture_mean.values == approx(65)
    toratti = 0.01 * 65 / (-0.00084823 * 65**2 + 0.11665 * 65 + 0.38522)
    ds = run(beam({"moisture": {"model": "equilibrium", "isotherm": "toratti"}}))
    assert ds.moisture.values == approx(100 * toratti)


def ratio_of_errors(results):
    coarse, middle, fine = (ds.deflection_max.values for ds in results)
    return np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine)


def test_halving_the_step_cuts_the_error_about_fourfold():
    days = np.arange(41)
    air = {"temperature": 10 + 8 * np.sin(days / 2), "relative_humidity": 70 + 20 * np.cos(days * 0.9)}
    climate = pd.DataFrame(air, index=pd.date_range("2001-01-01", periods=41, name="time"))
    results = [run(weathered({"climate": {"file": climate}, "time.step": f"{h} h"})) for h in (3, 1.5, 0.75)]
    assert 3.2 < ratio_of_errors(results) < 5


def test_halving_the_mesh_cuts_the_error_about_threefold():
    cases = [
        weathered({"mesh.refine": refine, "materials.spruce.creep": "toratti-b"}) for refine in (0.5, 1, 2)
    ]
    assert 2.5 < ratio_of_errors(list(map(run, cases))) < 5
