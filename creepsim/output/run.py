"""The dataset of a creep run, whole in memory or streamed to a file."""

from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from creepsim.engine.results.result import Result
from creepsim.output.netcdf import save
from creepsim.output.variables import make_dataset


def run_dataset(result: Result) -> xr.Dataset:
    """Return a run's whole dataset, in memory."""
    series: dict[str, np.ndarray] = {}
    filled = 0
    for chunk in result.series():
        for name, values in chunk.items():
            if name not in series:
                series[name] = np.zeros((result.sample_count, *values.shape[1:]), values.dtype)
            # A variable that can only be zero is one number, broadcast. Left unwritten, it takes no memory.
            if any(values.strides) or values.flat[:1].any():
                series[name][filled : filled + len(values)] = values
        filled += len(chunk["time"])
    return _dataset(result, series | next(result.snapshots(together=True)))


def write_run(result: Result, path: Path) -> None:
    """Write the same dataset, with no more than a chunk of it in memory."""
    series = result.series()
    snapshots = result.snapshots(together=False)
    head = _dataset(result, next(series) | next(snapshots))
    save(head, path, growing=("time", "snapshot"), more=chain(series, snapshots))


def _dataset(result: Result, growing: dict[str, Any]) -> xr.Dataset:
    values, attrs, notes, warnings = result.description()
    growing = growing | {name: (dims, growing[name]) for name, dims in result.dimensions.items()}
    return make_dataset("run", growing | values, attrs, notes=notes, warnings=warnings)
