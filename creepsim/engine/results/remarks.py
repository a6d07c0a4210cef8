"""What a result says beside its numbers: notes on what was assumed, and warnings where care is needed."""

import math
from collections.abc import Iterator

import numpy as np

from creepsim.case.remarks import material_notes, material_warnings
from creepsim.dates import span
from creepsim.engine.concrete import concrete_notes
from creepsim.engine.nodes import cracks
from creepsim.engine.run import Run
from creepsim.engine.schedule import HOUR
from creepsim.engine.timing import Action
from creepsim.kernels import layout as ix
from creepsim.materials.catalogue import DEFAULT_SET
from creepsim.materials.material import Material
from creepsim.materials.resolve import IMPLIED_BASE, implies_base
from creepsim.section.properties import Section
from creepsim.units import DAY

# A run this many times longer than the tests behind its creep set gets a warning.
FAR_BEYOND = 3
# With stations this many times Newmark's length apart, slip is off by about 4 % of its largest.
_COARSE_FOR_SLIP = 1.5


def run_notes(run: Run) -> Iterator[str]:
    """What the run assumed."""
    case = run.inputs.case
    weather = run.inputs.weather
    yield from weather.notes
    yield from run.inputs.driver.notes()
    if weather.kind == "record" and weather.interval and weather.interval >= DAY and not run.inputs.coarse:
        yield (
            f"The record has a sample every {span(weather.interval)}, "
            "so it lacks the daily swing of the air. "
            "Hourly weather gives more creep: about 5 % more deflection than daily means, after five years."
        )
    yield from _set_notes(run)
    yield from _construction_notes(run)
    for material in case.materials.values():
        if material.unfitted:
            yield f"The creep set {material.creep_set} leaves {', '.join(material.unfitted)} at the default."
    yield from material_notes(case)
    if case.member.second_order and len(case.member.axial_holds) > 1:
        yield (
            "Deflection does not shorten the chord here, "
            "so it neither relieves nor adds to the held axial force."
        )
    for action in run.inputs.actions:
        yield from action.series.notes if action.series else ()


def _set_notes(run: Run) -> Iterator[str]:
    case = run.inputs.case
    own = case.to_dict().get("materials", {})
    sets = {material.creep_set for material in case.materials.values() if material.wood}
    for name, material in case.materials.items():
        if material.wood and implies_base(name, own):
            yield (
                f"The creep table or file of {name} names no base, so it builds on {IMPLIED_BASE}. "
                f'To build on the default set, add base = "{DEFAULT_SET}".'
            )
    if IMPLIED_BASE in sets:
        yield (
            f"The creep set {IMPLIED_BASE} is for spruce and is not calibrated; "
            "most of its values are unverified. "
            f'Under years of weather it overstates creep, and "{DEFAULT_SET}" does not.'
        )
    if DEFAULT_SET in sets:
        yield f"The creep set {DEFAULT_SET} is fitted to tests of softwood, of up to seven years."
    if run.ranged:
        yield (
            "The range is from runs at the 5 and 95 % points of creep_cov. "
            "It leaves out the scatter of stiffness."
        )


def _construction_notes(run: Run) -> Iterator[str]:
    case = run.inputs.case
    yield from concrete_notes(run.model.section.grid, run.inputs)
    if case.slip and case.slip.start and case.member.shear != "none":
        yield "Shear strain is that of the bonded section, even before the upper side joins."
    if case.slip and run.model.frame.forces[: run.model.frame.loads, ix.AXIAL].any():
        yield (
            "Axial loads enter the member below the slip plane, "
            "and a tendon on the side where it is anchored."
        )


def cracking_warning(section: Section, peak: float, when: str = "") -> str:
    """`peak` is the largest tension over the tensile strength."""
    names = " or ".join(material.name for material in section.grid.materials if cracks(material))
    return (
        f"The {names} would crack{when}: its tension reaches {peak:.3g} times its tensile strength. "
        "The model keeps it whole, so it overstates the stiffness."
    )


def run_warnings(run: Run) -> Iterator[str]:
    """Those that are known before the run."""
    case = run.inputs.case
    yield from run.inputs.weather.warnings
    yield from run.inputs.driver.warnings(case.time.duration, case.member.service_class)
    yield from _step_warnings(run)
    yield from material_warnings(case)
    for material in case.materials.values():
        yield from _range_warnings(material, case.time.duration)
    for action in run.inputs.actions:
        yield from _timing_warnings(run, action)
    yield from _missed_peak_warnings(run)
    pressed = len(case.member.axial_holds) > 1 or any(load.type == "axial" for load in case.loads)
    if (case.member.bow or case.member.lateral_bow) and pressed and not case.member.second_order:
        yield "The bow has no effect without member.second_order = true."
    yield from eccentricity_warnings(run.model.section)
    yield from _slip_warnings(run)


def _slip_warnings(run: Run) -> Iterator[str]:
    """Where the shear force jumps, slip changes within Newmark's length, which the stations must resolve."""
    case = run.inputs.case
    if not case.slip:
        return
    frame = run.model.frame
    stations = frame.stations
    flexibility = max(np.linalg.inv(section.tangent)[ix.SLIP, ix.SLIP] for section in frame.sections)
    length = 1 / math.sqrt(case.slip.modulus * flexibility)
    places = [load.at for load in case.loads if load.type in ("point", "moment", "axial") and load.at]
    places += [support.at for support in case.member.supports]
    places += [place for tendon in case.tendons for place, _ in tendon.points]
    inner = [station for station in map(stations.nearest, places) if 0 < station < len(stations.x) - 1]
    interval = max((np.diff(stations.x[each - 1 : each + 2]).max() for each in inner), default=0.0)
    if interval > _COARSE_FOR_SLIP * length:
        yield (
            f"The connection builds up its force within about {length:.3g} mm, but stations are "
            f"{interval:.0f} mm apart. So the slip beside a point load or an inner support may be far off, "
            "though the deflection is not. If the slip matters, raise mesh.stations."
        )


def eccentricity_warnings(section: Section) -> Iterator[str]:
    """Loads act through the stiffness centre, and the twist from missing the shear centre is left out."""
    directions = {
        load.direction for load in section.case.loads if load.type in ("uniform", "point", "self_weight")
    }
    if section.grid.mirrored:
        directions -= {"down"}
    if not directions or not section.has_shear_moduli:
        return
    stiffness = section.stiffness
    y, z = section.warping.shear_centre
    offsets = {"down": z - stiffness.centre_z, "lateral": y - stiffness.centre_y}
    offset = max(abs(offsets[direction]) for direction in directions)
    if offset > 0.05 * math.sqrt((stiffness.bending + stiffness.lateral) / stiffness.axial):
        yield (
            f"The loads pass {offset:.3g} mm from the shear centre, and the twist from that is left out. "
            "Unless the member is braced against it, add a torque load of the load times that distance."
        )


def _step_warnings(run: Run) -> Iterator[str]:
    case = run.inputs.case
    weather = run.inputs.weather
    schedule = run.schedule
    if case.time.step and case.time.step > schedule.mechanics_step:
        yield (
            f"time.step is cut to {span(schedule.mechanics_step)}, the longest that changing weather allows."
        )
    shortest = min(schedule.step, run.sampling.every or schedule.step)
    if (
        weather.kind == "record"
        and weather.interval
        and shortest > weather.interval
        and not run.inputs.coarse
    ):
        effect = "a little" if schedule.step <= HOUR else "and deflection, by some per cent"
        yield (
            f"The record has a sample every {span(weather.interval)}, "
            f"but steps of {span(schedule.step)} smooth "
            f"it, which understates sorptive creep {effect}. Set time.step to the record's to use all of it."
        )
    if late := [time for time in case.output.snapshots or () if time > schedule.duration]:
        yield f"{len(late)} of output.snapshots lie after the end of the run, and are left out."


def _range_warnings(material: Material, duration: int) -> Iterator[str]:
    if material.tested_duration and duration > FAR_BEYOND * material.tested_duration:
        yield (
            f"The creep set {material.creep_set} rests on tests of "
            f"{span(material.tested_duration)}, and this run "
            f"is {duration / material.tested_duration:.0f} times as long. "
            "Its late creep is not from those tests."
        )


def _timing_warnings(run: Run, action: Action) -> Iterator[str]:
    schedule = run.schedule
    timing = action.loads[0]
    series = action.series
    name = f"loads.{run.inputs.case.loads.index(timing)}"
    changes = np.sort(
        np.r_[0, action.jumps(-1, schedule.duration), action.kinks(-1, schedule.duration), schedule.duration]
    )
    if timing.share and not (action.factor(changes).any() or action.factor(changes, before=True).any()):
        yield f"{name} never acts within this run. Check its start, season or series against the run's dates."
    end = min(timing.end or schedule.duration, schedule.duration)
    if series and series.times[0] > timing.start:
        yield f"{series.name} begins on day {series.times[0] / DAY:g} of the run. Until then {name} is zero."
    if series and series.times[-1] < end and series.factors[-1]:
        yield (
            f"{series.name} ends on day {series.times[-1] / DAY:g} of the run. "
            "Its last factor holds from then."
        )


def _missed_peak_warnings(run: Run) -> Iterator[str]:
    """Whether a load, or the loads together, are larger at some change than in any sample."""
    actions = run.inputs.actions
    frame = run.model.frame
    times = [find(-1, run.schedule.duration) for action in actions for find in (action.jumps, action.kinks)]
    changes = np.unique(np.concatenate([np.zeros(1, np.int64), *times]))
    seen = run.sampling.around(changes)
    # Loads are added by the strain that each causes.
    strains = (np.abs(frame.histories.forces[: len(actions)]) * run.model.member.strain_per_force).max(
        axis=(1, 2)
    )

    def peaks(at: np.ndarray, before: bool = False) -> np.ndarray:
        factors = np.abs([action.factor(at, before) for action in actions]).reshape(len(actions), len(at))
        return np.r_[factors.max(axis=1), (strains @ factors).max()]

    missed = peaks(seen) < 0.99 * np.maximum(peaks(changes), peaks(changes, before=True))
    if missed.any():
        names = [f"loads.{run.inputs.case.loads.index(action.loads[0])}" for action in actions]
        yield (
            f"{[*names, 'The sum of the loads'][missed.argmax()]} peaks between two samples, "
            "so the result misses "
            "the peak deflection and utilisation. Shorten output.every, or add a snapshot there."
        )
