"""How a run ended: its status, any failure with its time and place, and how near it came to buckling."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from creepsim.engine.journal import SAMPLES, SNAPSHOTS, Journal
from creepsim.engine.member.displacements import sampled_deflections
from creepsim.engine.member.stability import Modes, critical_modes
from creepsim.kernels import layout as ix
from creepsim.units import DAY

CAUSES = {
    ix.RUPTURED: "a node reached its rupture stress",
    ix.UNSTABLE: "no stable equilibrium was left",
    ix.RUNAWAY: "a deflection reached a tenth of the span",
    ix.COLLAPSED: "the section yielded through and could carry no more",
}


class Buckling(NamedTuple):
    """A member's buckling modes, and the `share` of the lowest critical force that its compression is."""

    modes: Modes
    share: float


@dataclass(frozen=True, eq=False)
class Ending:
    """The end of the run in a journal."""

    journal: Journal

    @cached_property
    def _compressions(self) -> dict[int, np.ndarray]:
        """By the start of each stage of construction, the axial force [point] with the most compression."""
        model = self.journal.run.model
        patterns = model.frame.buckling_force
        changes = model.frame.construction.changes
        rounding = np.array([-1e-12 * model.section.stiffness.axial])
        worst: dict[int, np.ndarray] = {}
        for samples in self.journal.chunks(SAMPLES) if patterns.any() else ():
            # Each stage is taken with the sample before it too, so one between two samples is not missed.
            first = np.maximum(np.searchsorted(samples["elapsed"], changes, "right") - 1, 0)
            last = np.searchsorted(samples["elapsed"], np.append(changes[1:], np.inf))
            forces = samples["amplitude"] @ patterns
            for start, left, right in zip(changes.tolist(), first.tolist(), last.tolist(), strict=True):
                least = forces[left:right].min(axis=1)
                if (
                    start <= samples["elapsed"][-1]
                    and least.min(initial=0) < worst.get(start, rounding).min()
                ):
                    worst[start] = forces[left + least.argmin()]
        return worst

    @cached_property
    def buckling(self) -> Buckling | None:
        """That of the stage in which the member came nearest to its critical force."""
        model = self.journal.run.model
        found = []
        for start, force in self._compressions.items():
            modes = critical_modes(model.section, model.frame.stations, force, elapsed=start)
            if len(modes.forces):
                found.append(Buckling(modes, -force.min() / modes.forces[0]))
        return max(found, key=lambda each: each.share, default=None)

    @property
    def modes(self) -> Modes | None:
        """The buckling modes of that stage."""
        return self.buckling.modes if self.buckling else None

    def values(self) -> dict[str, Any]:
        """The variable `critical_force`, if the member was ever in compression."""
        return {"critical_force": 1e-3 * self.modes.forces[0]} if self.modes else {}

    @property
    def status(self) -> str:
        """One of "completed", "interrupted", "ruptured" and "buckled"."""
        run = self.journal.run
        if run.outcome in (ix.DONE, ix.STUCK):
            return "completed" if run.outcome == ix.DONE and run.finished else "interrupted"
        softened = run.outcome == ix.COLLAPSED and not (run.inputs.case.member.second_order and self.modes)
        return "ruptured" if run.outcome == ix.RUPTURED or softened else "buckled"

    def attrs(self) -> dict[str, Any]:
        """The dataset's attributes for the status, and for any failure."""
        run = self.journal.run
        if run.outcome not in CAUSES:
            return {"status": self.status}
        place = self._place()
        where = ", ".join(
            f"{name} = {value:.4g} {'m' if name == 'x' else 'mm'}" for name, value in place.items()
        )
        return {
            "status": self.status,
            "failure": (
                f"On day {run.reached / DAY:.6g}{self._while_loading()}, at {where}, {CAUSES[run.outcome]}."
            ),
            "failure_elapsed": run.reached / DAY,
            "failure_time": str(run.inputs.weather.start + np.timedelta64(run.reached, "s")),
            **{f"failure_{name}": value for name, value in place.items()},
        }

    def notes(self) -> Iterator[str]:
        """Say how little the day of buckling by creep can be trusted."""
        if self.status == "buckled" and self.journal.run.reached > 0 and not self._while_loading():
            yield (
                "The day of buckling is very sensitive: one per cent of load, or another grid, can move it "
                "by years, even where --check finds the same day. Judge by the load that lasts, which "
                "`creepsim buckling --sustained` finds."
            )

    @cached_property
    def _last(self) -> np.ndarray:
        return self.journal.read(SAMPLES, self.journal.counts[SAMPLES] - 1)[0]

    def _while_loading(self) -> str:
        run = self.journal.run
        moment = np.array([run.reached])
        for action, factor in zip(run.inputs.actions, self._last["amplitude"], strict=False):
            before = action.factor(moment, before=True)[0]
            after = action.factor(moment)[0]
            if before != after and factor != before:
                return (
                    f", {100 * (factor - before) / (after - before):.4g} % of the way through a change "
                    "of load"
                )
        return ""

    def _place(self) -> dict[str, float]:
        run = self.journal.run
        model = run.model
        stations = model.frame.stations
        if self.status == "buckled":
            sway = np.hypot(*sampled_deflections(model.frame, self._last))
            if self.modes and sway.max() < 1e-7 * stations.x[-1]:
                sway = np.hypot(*self.modes.shapes[0])
            return {"x": float(stations.x[sway.argmax()] / 1e3)}
        nodes = self.journal.read(SNAPSHOTS, self.journal.counts[SNAPSHOTS] - 1)[0]
        histories = model.frame.histories
        distress = np.abs(nodes["plastic"])
        if run.outcome != ix.COLLAPSED:
            for own, stress, section in zip(distress, nodes["stress"], histories.section, strict=True):
                packing = model.sections[section].packing
                strengths = np.tile(
                    model.nodes.strengths[section, : packing.distinct], (packing.images, 1, 1)
                )
                limits = ix.fields_of(ix.Strengths, strengths)
                stress = stress[: len(strengths)]
                own[: len(strengths)] = np.maximum(
                    stress * limits.tensile_rupture, -stress * limits.compressive_rupture
                )
        history, *lane = np.unravel_index(distress.argmax(), distress.shape)
        packing = model.sections[histories.section[history]].packing
        grid = packing.section.grid
        x = stations.points[histories.point[history]] / 1e3
        return {
            "x": float(x),
            "y": float(grid.y[packing.row[*lane]]),
            "z": float(grid.z[packing.column[*lane]]),
        }
