"""Where a run's samples and snapshots gather as they come."""

from collections.abc import Iterator

import numpy as np

from creepsim.engine.records import sample_type, snapshot_type
from creepsim.engine.run import Run

SAMPLES = "samples"
SNAPSHOTS = "snapshots"
# About this many values of a variable stay in the processor's cache.
_CACHED_VALUES = 100_000


class Journal:
    """Keeps the records in memory. `Checkpoint` keeps them on disk."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.resumed = False
        self.types = {SAMPLES: sample_type(run.model, run.ranged), SNAPSHOTS: snapshot_type(run.model)}
        self.counts = dict.fromkeys(self.types, 0)
        self._held = {kind: [np.zeros(0, dtype)] for kind, dtype in self.types.items()}

    @property
    def samples_per_chunk(self) -> int:
        """How many samples to turn into values along the member at a time."""
        return max(1, _CACHED_VALUES // len(self.run.model.frame.stations.x))

    def add(self, samples: np.ndarray, snapshots: np.ndarray) -> None:
        """Take a leg's records. The run's state is at the end of that leg."""
        for kind, records in ((SAMPLES, samples), (SNAPSHOTS, snapshots)):
            self._append(kind, records)
            self.counts[kind] += len(records)

    def commit(self) -> None:
        """Make all so far last, where the journal can."""

    def read(self, kind: str, first: int = 0, count: int | None = None) -> np.ndarray:
        """`count` records from the `first` on; by default all."""
        left = self.counts[kind] - first
        return self._read(kind, first, left if count is None else min(count, left))

    def chunks(self, kind: str, size: int = 50_000, first: int = 0) -> Iterator[np.ndarray]:
        for start in range(first, self.counts[kind], size):
            yield self.read(kind, start, size)

    def _append(self, kind: str, records: np.ndarray) -> None:
        if len(records):
            self._held[kind].append(records)

    def _read(self, kind: str, first: int, count: int) -> np.ndarray:
        if len(self._held[kind]) > 1:
            self._held[kind] = [np.concatenate(self._held[kind])]
        return self._held[kind][0][first : first + count]
