"""The mechanics of a run under one amount of creep, and its march through a leg."""

from dataclasses import dataclass

import numpy as np

from creepsim.engine.batches import Batch, Leg
from creepsim.engine.model import Model, Work
from creepsim.engine.records import MOTION, between, snapshot_type, take_snapshot
from creepsim.engine.schedule import BEFORE_START
from creepsim.kernels import layout as ix
from creepsim.kernels.march import march
from creepsim.section.properties import softening_refusal
from creepsim.units import DAY

Records = tuple[np.ndarray, np.ndarray]


@dataclass(eq=False)
class Course:
    """The arrays of one course, and how far it has come.

    `outcome` is DONE while the member stands. `reached` is the elapsed second of the end of its last leg, or
    of its failure.
    """

    nodes: ix.Nodes
    member: ix.Member
    state: ix.State
    work: Work
    reached: int = BEFORE_START
    outcome: int = ix.DONE


class Passage:
    """A course's way through one leg, batch by batch. Only the one that `predicts` keeps snapshots."""

    def __init__(self, model: Model, course: Course, leg: Leg, predicts: bool) -> None:
        self._model = model
        self._course = course
        self._leg = leg
        self._predicts = predicts
        self._samples = model.new_samples(leg.rows.flags)
        self._count = 0
        self._place = (0, 0.0)
        self._failed = False
        self.snapshots = np.zeros(0, snapshot_type(model))

    def take(self, batch: Batch) -> None:
        """A step that leaves a node no modulus is refused, unless the prediction fails before it."""
        course = self._course
        if course.outcome != ix.DONE:
            return
        steps = batch.steps
        if batch.soft is not None:
            # The flags decide where the march ends.
            steps = steps._replace(flags=steps.flags[: max(batch.soft, 1) + 1])
        room = ix.Samples(*(array[self._count :] for array in self._samples))
        course.outcome, row, share, count = march(
            course.nodes, course.member, course.state, steps, *course.work, room
        )
        self._count += count
        self._failed = course.outcome != ix.DONE
        case = self._model.section.case
        day = self._leg.times[batch.first + row] / DAY
        if batch.soft is not None and not self._failed:
            if not self._predicts:
                return
            raise softening_refusal(case, f"day {self._leg.times[batch.first + batch.soft] / DAY:.1f}")
        if not np.isfinite(course.state.plane).all():
            # Only a direct step can get here: it has no residual to fail.
            raise case.refusal(
                "materials", f"let strains grow without bound by day {day:g}. Check their values."
            )
        if self._failed or batch.ends_leg:
            self._arrive(batch, row, share)

    def _arrive(self, batch: Batch, row: int, share: float) -> None:
        course = self._course
        times = self._leg.times
        in_leg = batch.first + row
        self._place = (in_leg, share)
        course.reached = int(np.ceil(between(times, in_leg, share)))
        if self._failed and course.reached == times[in_leg - 1] < times[in_leg]:
            # A failure just after a sample still needs a time of its own.
            course.reached += 1
        if self._predicts and (self._failed or batch.steps.flags[-2] & ix.EXACT):
            self.snapshots = take_snapshot(self._model, course.nodes, course.state, batch.steps, row, share)
            self.snapshots["elapsed"] = course.reached

    @property
    def regular(self) -> int:
        """How many samples it has, without that of a failure."""
        return self._count - self._failed

    def motion(self, name: str) -> np.ndarray:
        """One of MOTION, by regular sample."""
        return getattr(self._samples, name)[: self.regular]

    def records(self, kind: np.dtype) -> np.ndarray:
        """Its samples as records of this `sample_type`, with no range."""
        leg = self._leg
        rows = leg.rows
        records = np.zeros(self._count, kind)
        for name in (*MOTION, "cracking"):
            records[name] = getattr(self._samples, name)[: self._count]
        if len(self._course.member.probes):
            at_places = self._samples.utilisation[: self._count] @ self._model.frame.histories.from_probes.T
            records["utilisation"] = at_places.max(axis=1)
        columns = {
            "elapsed": leg.times,
            "temperature": rows.temperature[rows.kept],
            "humidity": rows.humidity[rows.kept],
            "moisture": leg.moisture,
        }
        sampled = np.flatnonzero(rows.flags & ix.SAMPLED)[: self.regular]
        for name, values in columns.items():
            records[name][: self.regular] = values[sampled]
            if self._failed:
                records[name][-1] = (
                    self._course.reached if name == "elapsed" else between(values, *self._place)
                )
        return records
