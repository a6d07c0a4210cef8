"""Makes a run's steps: a leg of them at a time, and their moisture a batch at a time.

Planning steps costs much the same however many there are, so a leg is long. Their exposure is large, so a
batch is short.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np

from creepsim.engine.model import Model
from creepsim.engine.nodes import shrinkage_column
from creepsim.engine.schedule import JUMP_PARTS, Rows, Schedule
from creepsim.engine.weathering import Weathering
from creepsim.kernels import layout as ix
from creepsim.kernels.exposure import Air
from creepsim.units import DAY

# A leg has about this many steps of a node, so that progress and Ctrl-C stay prompt, within these counts of
# steps. It lasts no longer than this, since the air of all its hours is held at once.
_NODE_STEPS = 3e7
_STEPS = (2 * JUMP_PARTS, 8192)
_LONGEST = 2_000 * DAY
# A batch has about this many values of exposure.
_VALUES = 2_400_000
# In each history, the member solver takes as long for this many pairs of couplings as a node does.
_PAIRS_PER_NODE = 25
# A node's step of the weather takes as long as its step in this many histories.
_HISTORIES_PER_WEATHER = 4


@dataclass(frozen=True, eq=False)
class Leg:
    """Steps that are planned and recorded together. `moisture` is the wood's mean, as far as it is known."""

    rows: Rows
    times: np.ndarray  # [kept row]
    moisture: np.ndarray

    @property
    def end(self) -> int:
        """The elapsed second that it reaches."""
        return int(self.times[-1])


@dataclass(frozen=True, eq=False)
class Batch:
    """Steps that are ready to march. Their row 0 is the leg's kept row `first`.

    `soft` is the first of their rows that leaves a node no modulus, if any does.
    """

    leg: Leg
    first: int
    steps: ix.Steps
    soft: int | None

    @property
    def ends_leg(self) -> bool:
        return self.first + len(self.steps.flags) == len(self.leg.times)


class Batches:
    """Makes a run's batches in order.

    With `alive`, it has that many sets of arrays and fills them in turn, so a batch overwrites an older one.
    """

    def __init__(self, model: Model, schedule: Schedule, alive: int | None) -> None:
        self._model = model
        self._schedule = schedule
        self._weathering = Weathering(model, schedule.inputs.driver.model == "diffusion")
        self._length = max(1, _VALUES // math.prod(model.exposure_shape))
        self._rooms = cycle([model.new_steps(self._length + 2) for _ in range(alive)] if alive else [None])

    def moisture(self) -> dict[str, np.ndarray]:
        """The state at the end of the last batch, by name. Writing into it sets it."""
        return self._weathering.arrays()

    def following(self, reached: int) -> Iterator[Batch]:
        """Those from the end of a leg at the time `reached` to the end of the run."""
        most = _leg_length(self._model, self._schedule)
        while reached < self._schedule.duration:
            rows = self._schedule.rows(reached, most)
            kept = np.flatnonzero(rows.kept)
            leg = Leg(rows, rows.time[kept], np.zeros(len(kept)))
            loading = self._loading(leg)
            air = self._air(rows)
            # A leg's batches are equally long, since one is made while the one before it is marched.
            count = len(kept) - 2
            parts = -(-count // self._length)
            for first, last in pairwise(count * part // parts for part in range(parts + 1)):
                own_air = Air(*(values[kept[first] : kept[last] + 1] for values in air))
                yield self._batch(
                    leg, first, {name: own[first : last + 2] for name, own in loading.items()}, own_air
                )
            reached = leg.end

    def _loading(self, leg: Leg) -> dict[str, np.ndarray]:
        """The fields of `Steps` that do not follow the weather."""
        rows = leg.rows
        construction = self._model.frame.construction
        stage = construction.stage(leg.times, before=rows.through == 0)
        earlier = construction.stage(leg.times, before=True).factors
        staged = earlier + rows.through[:, None] * (stage.factors - earlier)
        locked = np.zeros((len(leg.times), self._model.frame.couplings), bool)
        locked[:, : stage.locked.shape[1]] = stage.locked
        return {
            "duration": np.diff(leg.times, prepend=leg.times[0]).astype(float),
            "factors": np.ascontiguousarray(np.hstack([rows.factors[rows.kept], staged])),
            "flags": rows.flags + ix.JOINED * stage.joined,
            "locked": locked,
        }

    def _air(self, rows: Rows) -> Air:
        return Air(
            duration=np.diff(rows.time, prepend=rows.time[0]).astype(float),
            temperature=np.ascontiguousarray(rows.temperature),
            bulge=rows.bulge,
            moisture=np.ascontiguousarray(rows.moisture),
            heating=np.ascontiguousarray(rows.factors[:, self._model.heating]),
            shrinkage=self._shrinkage(rows.time),
            kept=rows.kept,
        )

    def _batch(self, leg: Leg, first: int, loading: dict[str, np.ndarray], air: Air) -> Batch:
        count = len(loading["flags"])
        steps = (next(self._rooms) or self._model.new_steps(count))._replace(**loading)
        sound = self._weathering.expose(air, steps, leg.moisture[first:])
        return Batch(leg, first, steps, sound if sound < count - 1 else None)

    def _shrinkage(self, times: np.ndarray) -> np.ndarray:
        """Above a slip plane, it counts from when that side joins."""
        model = self._model
        table = np.zeros((len(times), model.nodes.groups["shrinkage"].max() + 1))
        for material, upper in {
            (group.material, group.upper) for each in model.sections for group in each.packing.groups
        }:
            if shrinkage := model.section.grid.materials[material].creep.shrinkage:
                since = np.maximum(times - upper * model.frame.construction.joining, 0)
                table[:, shrinkage_column(material, upper)] = shrinkage(since)
        return table


def _leg_length(model: Model, schedule: Schedule) -> int:
    """In steps of the mechanics."""
    mechanics = model.blocks * ix.LANES + model.frame.couplings**2 / _PAIRS_PER_NODE
    weather = math.prod(model.exposure_shape[:2]) * ix.LANES * schedule.mechanics_step / schedule.step
    effort = len(model.frame.histories) * mechanics + _HISTORIES_PER_WEATHER * weather
    return int(np.clip(min(_NODE_STEPS / effort, _LONGEST / schedule.mechanics_step), *_STEPS))
