"""The steps of a run, made a leg at a time. They do not depend on where one leg ends."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from creepsim import limits
from creepsim.engine.inputs import Inputs
from creepsim.engine.sampling import Sampling, multiples
from creepsim.kernels import layout as ix
from creepsim.units import DAY

HOUR = 3_600
LONGEST_IN_WEATHER = 6 * HOUR
_LONGEST_NEAR_A_PEAK = 3 * HOUR
# A coarse run's weather takes the longest of these steps that leaves this many mm of notional size an hour.
_COARSE_HOURS = (1, 2, 3, 4, 6)
_SIZE_PER_HOUR = 16.0
# A jump of load or air is made in this many steps of zero length, since yield and swelling follow the path.
JUMP_PARTS = 8
# After a jump, steps grow by this share each, from at most this many seconds. A linear member's forces change
# only as creep moves them, so a coarse run with no `time.step` takes the second pair.
_GROWTH = (0.25, 60)
_LINEAR_GROWTH = (1.0, 1800)
BEFORE_START = -1


@dataclass(frozen=True)
class Rows:
    """The steps of the weather, by the row at each one's end.

    `kept` marks those that end a step of the mechanics.

    Row 0 is the state before them, and the last row a step in which nothing happens. The fields from `flags`
    on are by kept row. `through` is how far a row is through a jump at its time: 0 on arrival, and 1 without
    one. `bulge` is how far a step's mean temperature lies above the mean of its ends.
    """

    time: np.ndarray
    temperature: np.ndarray
    humidity: np.ndarray
    moisture: np.ndarray
    bulge: np.ndarray
    factors: np.ndarray
    kept: np.ndarray
    flags: np.ndarray
    through: np.ndarray


@dataclass(frozen=True, eq=False)
class Schedule:
    """`changes` are further times at which something jumps, and `divisor` shortens all steps.

    With `only_samples`, the steps also end at those times, and no others are sampled. `notional_size` is the
    wood's area over half its open perimeter, in mm, and a `linear` member's history is linear in its loads.
    """

    inputs: Inputs
    sampling: Sampling
    changes: tuple[int, ...] = ()
    divisor: int = 1
    only_samples: np.ndarray | None = None
    notional_size: float = 0.0
    linear: bool = False

    @property
    def duration(self) -> int:
        return self.inputs.case.time.duration

    @cached_property
    def _natural_step(self) -> int:
        weather = self.inputs.weather
        if weather.interval is None:
            return DAY if self.inputs.driver.steady else LONGEST_IN_WEATHER
        if weather.kind == "cycle":
            return max(1, min(LONGEST_IN_WEATHER, weather.interval // 8))
        if weather.interval >= DAY:
            return LONGEST_IN_WEATHER
        own = max(HOUR, weather.interval // math.ceil(weather.interval / LONGEST_IN_WEATHER))
        if not self.inputs.coarse:
            return own
        # Second order amplifies an error.
        allowed = self.notional_size / _SIZE_PER_HOUR / (2 if self.inputs.case.member.second_order else 1)
        return max([own, *(hours * HOUR for hours in _COARSE_HOURS if hours <= allowed)])

    @cached_property
    def step(self) -> int:
        """The longest step of the weather."""
        asked = self.inputs.case.time.step or self._natural_step
        if self.inputs.coarse:
            asked = min(asked, self._natural_step)
        return self._divided(asked if self.inputs.driver.steady else min(asked, LONGEST_IN_WEATHER))

    @cached_property
    def mechanics_step(self) -> int:
        """The longest step of the mechanics."""
        if not self.inputs.coarse:
            return self.step
        return self._divided(min(self.inputs.case.time.step or DAY, self._coarse_mechanics))

    @property
    def _coarse_mechanics(self) -> int:
        """A column buckles in the softest hours of a day, so second order must meet those.

        One with a nonlinear law has a peak load, which a single hour can pass.
        """
        case = self.inputs.case
        if not case.member.second_order:
            return DAY
        nonlinear = any(material.law != "linear" for material in case.materials.values())
        return _LONGEST_NEAR_A_PEAK if nonlinear else LONGEST_IN_WEATHER

    def _divided(self, step: int) -> int:
        return step if self.divisor == 1 else max(1, step // self.divisor)

    @cached_property
    def ends_a_phase(self) -> bool:
        """Whether the run ends just as a cycle would change. It then ends in the old phase."""
        weather = self.inputs.weather
        return weather.kind == "cycle" and len(weather.jumps(self.duration - 1, self.duration)) > 0

    @property
    def mechanics_steps(self) -> float:
        """About how many there are."""
        return self.duration / self._usual_step

    def check_limits(self) -> None:
        origin = self.inputs.case.origin
        limits.SAMPLES.check(self.sampling.most, origin)
        limits.STEPS.check(self.duration / min(self._usual_step, self.step), origin)

    @cached_property
    def _after_jump(self) -> np.ndarray:
        """The ends of the growing steps, as times since the jump. A shorter `time.step` refines them too."""
        natural = self._coarse_mechanics if self.inputs.coarse else self._natural_step
        fineness = max(min(self.mechanics_step / natural, 1.0), 1 / 8)
        materials = self.inputs.case.materials.values()
        quickest = min(
            (1 / each.rate for material in materials for each in material.creep.chain), default=DAY
        )
        share, longest = _LINEAR_GROWTH if self._brief_jumps else _GROWTH
        first = max(1.0, fineness * min(longest, quickest / 10))
        growth = 1 + fineness * share
        lengths = first * growth ** np.arange(
            max(0, math.ceil(math.log(self.mechanics_step / first, growth)))
        )
        return np.rint(np.cumsum(lengths)).astype(np.int64)

    @property
    def _brief_jumps(self) -> bool:
        return self.linear and self.inputs.coarse and not self.inputs.case.time.step

    @property
    def _jump_parts(self) -> int:
        return 1 if self._brief_jumps else JUMP_PARTS

    @cached_property
    def _usual_step(self) -> float:
        """About the shortest mean step of the mechanics over any long stretch."""
        weather = self.inputs.weather
        lengths = [float(self.mechanics_step), self.sampling.every or math.inf]
        if weather.kind == "cycle" and weather.interval:
            lengths.append(weather.interval / (JUMP_PARTS + 1 + np.sum(self._after_jump < weather.interval)))
        return min(lengths)

    def rows(self, reached: int, most: int) -> Rows:
        """About `most` steps of the mechanics on from the time `reached`, and never over twice as many.

        A snapshot ends them.
        """
        ends, jumps = self._mechanics_times(reached, most)
        sampled = self._samples(reached, ends[-1])
        times = ends
        if self.inputs.coarse:
            between = multiples(max(reached, 0), ends[-1], self.step, self.inputs.weather.offset)
            times = _merged(ends, between)
        times = np.append(max(reached, 0), times)
        counts = 1 + self._jump_parts * _marked(times, jumps)
        last_rows = np.cumsum(counts) - 1
        owner = np.append(np.repeat(np.arange(len(times)), counts), len(times) - 1)
        through = np.minimum(1.0 - (last_rows[owner] - np.arange(len(owner))) / self._jump_parts, 1.0)
        # Row 0 is past any jump, unless nothing has begun.
        through[0] = float(reached >= 0)
        flags = np.zeros(len(owner), np.int64)
        flags[last_rows] = ix.SAMPLED * _marked(times, sampled) + ix.EXACT * _marked(
            times, self.sampling.snapshots
        )
        kept = _marked(times, ends)[owner]
        kept[0] = True
        temperature, humidity, moisture, bulge, factors = self._conditions(times, owner, through)
        air = (temperature, humidity, moisture, bulge)
        return Rows(times[owner], *air, factors, kept, flags[kept], through[kept])

    def _samples(self, first: int, last: int) -> np.ndarray:
        if self.only_samples is None:
            return self.sampling.between(first, last)
        return self.only_samples[(first < self.only_samples) & (self.only_samples <= last)]

    def _mechanics_times(self, first: int, most: int) -> tuple[np.ndarray, np.ndarray]:
        inputs = self.inputs
        snapshots = self.sampling.snapshots
        stretch = max(int(most * self._usual_step), self.mechanics_step)
        last = min(first + stretch, self.duration, *snapshots[snapshots > first][:1])
        earlier = first - int(self._after_jump.max(initial=0))
        own = np.array([0, *(time for time in self.changes if earlier < time <= last)], np.int64)
        timed = (action.jumps(earlier, last) for action in inputs.actions)
        jumps = _merged(
            own, inputs.driver.jumps(max(earlier, 0), min(last, self.duration - self.ends_a_phase)), *timed
        )
        growing = jumps[:, None] + self._after_jump
        growing = growing[growing < np.append(jumps[1:], last + 1)[:, None]]
        regular = multiples(first, last, self.mechanics_step, 0 if inputs.coarse else inputs.weather.offset)
        kinks = [inputs.driver.kinks(first, last), *(action.kinks(first, last) for action in inputs.actions)]
        sampled = self.sampling.between(first, last)
        if self.only_samples is not None:
            sampled = np.append(sampled, self._samples(first, last))
        times = _merged(regular, sampled, *kinks, jumps, growing)
        times = times[(times > first) & (times <= last)][: 2 * most]
        if len(times) + JUMP_PARTS * len(jumps) > 2 * most:
            rows = np.cumsum(1 + JUMP_PARTS * np.isin(times, jumps))
            times = times[: max(1, np.searchsorted(rows, 2 * most, "right"))]
        return times, jumps

    def _conditions(
        self, times: np.ndarray, owner: np.ndarray, through: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Each row's temperature, humidity, driving moisture, bulge and load factors."""
        inputs = self.inputs
        diffuses = inputs.driver.model == "diffusion"

        def values(at: np.ndarray, before: bool) -> np.ndarray:
            air = inputs.weather.at(np.minimum(at, self.duration - 1) if self.ends_a_phase else at, before)
            measured = inputs.driver.at(at, air, before) if inputs.measured else np.zeros(len(at))
            return np.array([*air, measured, *(action.factor(at, before) for action in inputs.actions)])

        table = values(times, before=False)[:, owner]
        partial = np.flatnonzero(through < 1)
        if len(partial):
            earlier = values(times[owner[partial]], before=True)
            # The air is there from the start, and only the loads arrive.
            earlier[:3, times[owner[partial]] == 0] = table[:3, :1]
            table[:, partial] += (1 - through[partial]) * (earlier - table[:, partial])
        temperature, humidity, moisture = table[:3]
        bulge = np.zeros(len(owner))
        if diffuses:
            means = inputs.weather.mean(times)
            moisture = np.append(0.0, inputs.driver.mean(times, means))[owner]
            if inputs.coarse:
                # The ends of a long step miss much of the day's heat. A step of no length makes no use of it.
                bulge[1:] = np.append(0.0, means[0])[owner[1:]] - 0.5 * (temperature[1:] + temperature[:-1])
        elif not inputs.measured:
            moisture = inputs.driver.at(times[owner], (temperature, humidity))
        return temperature, humidity, moisture, bulge, table[3:].T


def _merged(*times: np.ndarray) -> np.ndarray:
    """All of them in order, each once."""
    joined = np.sort(np.concatenate(times), kind="stable")
    return joined[np.append(True, joined[1:] != joined[:-1])] if len(joined) else joined


def _marked(times: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Which of the rising `times` after the first are among `chosen`."""
    places = np.minimum(np.searchsorted(times[1:], chosen), len(times) - 2) + 1
    marks = np.zeros(len(times), bool)
    marks[places[times[places] == chosen]] = True
    return marks
