"""All that a run amounts to, by the names of the dataset's variables and attributes."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from creepsim.engine.journal import SAMPLES, SNAPSHOTS, Journal
from creepsim.engine.records import STRAIN_PARTS
from creepsim.engine.results.diagnostics import late_warnings
from creepsim.engine.results.ending import Ending
from creepsim.engine.results.fields import Fields
from creepsim.engine.results.histories import Histories
from creepsim.engine.results.remarks import run_notes, run_warnings
from creepsim.engine.results.serviceability import assess
from creepsim.engine.run import Run
from creepsim.units import DAY

# About how many variables are along `time` alone, and how many along `x` too.
_SINGLE = 17
_BY_STATION = 9


class Description(NamedTuple):
    """What a result holds besides its samples and snapshots."""

    values: dict[str, Any]
    attrs: dict[str, Any]
    notes: list[str]
    warnings: list[str]


def output_megabytes(run: Run) -> float:
    """About the size that the dataset will have in memory."""
    stations = len(run.model.frame.stations.x)
    case = run.inputs.case
    sample = (
        (_BY_STATION + 2 * bool(case.slip)) * stations
        + _SINGLE
        + len(case.member.supports)
        + len(case.tendons)
    )
    snapshot = Fields(run.model).grid.solid.size * (stations * (len(STRAIN_PARTS) + 2) + 1)
    return 8e-6 * (run.sampling.most * sample + len(run.sampling.snapshots) * snapshot)


class Result:
    """The result of the run in a journal. `extra` holds further variables."""

    def __init__(self, journal: Journal, extra: Mapping[str, Any] | None = None) -> None:
        self._journal = journal
        self._run = journal.run
        self._extra = extra or {}
        self._ending = Ending(journal)
        self._histories = Histories(journal.run)
        self._fields = Fields(journal.run.model)
        self.dimensions = self._fields.dimensions()

    @property
    def status(self) -> str:
        """How the run ended."""
        return self._ending.status

    @property
    def sample_count(self) -> int:
        """The length of the dimension `time`."""
        return self._journal.counts[SAMPLES]

    def series(self) -> Iterator[dict[str, Any]]:
        """The variables along `time`, a chunk of samples at a time. There is always a first."""
        size = self._journal.samples_per_chunk
        for first in range(0, max(self.sample_count, 1), size):
            samples = self._journal.read(SAMPLES, first, size)
            values = self._histories(samples)
            yield values | self._histories.range(samples, values)

    def snapshots(self, together: bool) -> Iterator[dict[str, Any]]:
        """The variables along `snapshot`, one at a time or all together. There is always a first."""
        count = max(self._journal.counts[SNAPSHOTS], 1)
        for first in range(1 if together else count):
            snapshots = self._journal.read(SNAPSHOTS, first, count if together else 1)
            dates = self._run.inputs.weather.start + snapshots["elapsed"].astype("timedelta64[s]")
            yield {"snapshot": snapshots["elapsed"] / DAY, "snapshot_time": dates} | self._fields.nodes(
                snapshots
            )

    def description(self) -> Description:
        """The constants, the attributes, the notes and the warnings."""
        run = self._run
        case = run.inputs.case
        weather = run.inputs.weather
        member = case.member
        values = self._fields.constants() | self._ending.values() | dict(self._extra)
        values |= {
            "x": run.model.frame.stations.x / 1e3,
            "support": np.arange(len(member.supports)),
            "support_x": np.array([support.at for support in member.supports]) / 1e3,
            **({"tendon": np.arange(len(case.tendons))} if case.tendons else {}),
        }
        table = assess(self._journal, self._histories, completed=self.status == "completed")
        attrs = {
            "title": case.title,
            **self._ending.attrs(),
            "case": case.json,
            "climate_source": weather.source,
            "climate_checksum": weather.checksum,
            **table.attrs,
            "deflection_limit": member.deflection_limit,
            **({"elongation_limit": member.elongation_limit} if member.elongation_limit else {}),
        }
        warnings = [*run_warnings(run), *late_warnings(self._ending), *table.warnings]
        notes = [*run_notes(run), *self._ending.notes(), *table.notes]
        return Description(values | table.values, attrs, notes, warnings)
