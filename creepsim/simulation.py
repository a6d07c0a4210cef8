"""`simulate`: from a case, through the engine, to a dataset."""

import os
import shutil
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from creepsim import limits
from creepsim.case.loading import CaseSource, load_case
from creepsim.engine.checkpoint import Checkpoint, claimed, find_checkpoint
from creepsim.engine.compilation import ensure_compiled
from creepsim.engine.identity import as_checkpointed
from creepsim.engine.inputs import Inputs, read_inputs
from creepsim.engine.interruption import deferred_signals
from creepsim.engine.journal import SAMPLES, SNAPSHOTS, Journal
from creepsim.engine.refinement import discretisation_error, refined
from creepsim.engine.results.result import Result, output_megabytes
from creepsim.engine.run import Run
from creepsim.engine.shared_batches import SharedBatches
from creepsim.engine.threads import thread_count
from creepsim.errors import ConvergenceError, InputError, Interrupted, OutputError, warn
from creepsim.files import replacing
from creepsim.kernels import layout as ix
from creepsim.output.netcdf import check_result_path, load_result, open_result, stored_attrs
from creepsim.output.run import run_dataset, write_run
from creepsim.progress import Progress
from creepsim.units import DAY

# A stored result up to this many MB is returned in memory, so that its file is not held open.
_LOADED = 200


def simulate(
    case: CaseSource,
    *,
    output: str | os.PathLike[str] | None = None,
    resume: bool = False,
    check: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """March a member through its climate and loads.

    Parameters
    ----------
    case
        A TOML file, a bundled example's name, a dict or a loaded case.
    output
        A NetCDF file. With it, results and checkpoints go to disk as they come, so the run may be larger
        than memory. Without it nothing is written.
    resume
        Go on from the checkpoint beside `output`, to finish a run or to extend it to a longer duration.
    check
        Run again with twice the cells, stations and steps, and add `deflection_error` and `moisture_error`.
    threads
        By default NUMBA_NUM_THREADS, or the number of cores. The result does not depend on it.
    progress
        Called as `progress(stage, share_done)`; the share is None where it is not known.

    Returns
    -------
    xarray.Dataset
        Its `status` is "completed", or "ruptured" or "buckled" with everything up to the failure.

    Raises
    ------
    InputError, OutputError
        For bad input, and for a result that cannot be written.
    Interrupted, ConvergenceError
        After Ctrl-C, or a step without equilibrium. Their `result`, and `output`, hold the run up to then.

    Examples
    --------
    >>> import creepsim
    >>> ds = creepsim.simulate(creepsim.load_case("glulam_beam", {"time.duration": "30 d"}))
    >>> ds.deflection.dims, ds.deflection.units, ds.status
    (('time', 'x'), 'mm', 'completed')
    """
    count = thread_count(threads)
    path = None if output is None else Path(output)
    if resume and path is None:
        raise InputError("resume needs `output`, the result file beside which the checkpoint lies.")
    if path is not None:
        check_result_path(path)
    inputs = read_inputs(load_case(case))
    try:
        ds = run_inputs(
            inputs, path, resume=resume, check=check, ranged=True, threads=count, progress=progress
        )
    except (Interrupted, ConvergenceError) as stop:
        warn(stop.result.attrs["warnings"].splitlines())
        raise
    warn(ds.attrs["warnings"].splitlines())
    return ds


def run_inputs(
    inputs: Inputs,
    path: Path | None = None,
    *,
    resume: bool = False,
    check: bool = False,
    ranged: bool = False,
    shared: SharedBatches | None = None,
    threads: int = 1,
    progress: Progress | None = None,
) -> xr.Dataset:
    """`simulate` for inputs that are already read. It keeps its warnings in the dataset and issues none.

    Without `ranged`, the range is NaN, and its two further runs are saved.
    """
    # Bad input is refused before anything is written.
    run = Run(inputs, ranged=ranged, shared=shared)
    size = output_megabytes(run)
    (limits.OUTPUT_IN_MEMORY if path is None else limits.OUTPUT_ON_DISK).check(size, inputs.case.origin)
    finer = refined(run) if check else None
    ensure_compiled(run.model, progress)
    with ExitStack() as stack:
        journal = Journal(run)
        if path is not None:
            folder = stack.enter_context(claimed(path.with_suffix(".checkpoint")))
            journal = _checkpoint(run, folder, resume, progress)
        if journal.run is not run:
            run = journal.run
            finer = refined(run) if check else None
        signalled = stack.enter_context(deferred_signals(terminate=path is not None))
        _march(journal, threads, signalled, "Running", progress)
        errors = {}
        if finer is not None and not signalled():
            _march(second := Journal(finer), threads, signalled, "Checking on a finer mesh", progress)
            errors = discretisation_error(journal, second) if finer.finished else {}
        result = Result(journal, errors)
        ds = run_dataset(result) if path is None else _stored(result, path, size, progress)
    if signalled() or run.outcome == ix.STUCK:
        raise _stopped(run, ds)
    return ds


def _march(
    journal: Journal, threads: int, stop: Callable[[], bool], stage: str, progress: Progress | None
) -> None:
    run = journal.run
    with closing(run.legs(threads)) as legs:
        for samples, snapshots in legs:
            journal.add(samples, snapshots)
            if progress:
                progress(stage, run.reached / run.schedule.duration)
            if stop():
                break
    journal.commit()


def _checkpoint(run: Run, folder: Path, resume: bool, progress: Progress | None) -> Checkpoint:
    stored = find_checkpoint(folder) if resume else None
    if stored is not None:
        case = as_checkpointed(run.inputs.case, stored.header["identity"])
        run = Run(replace(run.inputs, case=case), ranged=True, snapshots=stored.snapshots)
    _check_room(run, folder)
    checkpoint = Checkpoint(run, folder, stored)
    if resume and progress and stored is None:
        progress("No checkpoint was found, so the run starts afresh", 1.0)
    elif progress and stored is not None:
        if checkpoint.migrating:
            progress("The checkpoint's state cannot be carried on, so its days are computed again", 1.0)
        progress(f"Resuming from day {max(stored.reached, 0) / DAY:g}", 1.0)
    return checkpoint


def _check_room(run: Run, folder: Path) -> None:
    """The records that are there already either count towards these, or make way for them."""
    types = Journal(run).types
    needed = types[SAMPLES].itemsize * run.sampling.most + types[SNAPSHOTS].itemsize * len(
        run.sampling.snapshots
    )
    free = shutil.disk_usage(folder).free + sum(path.stat().st_size for path in folder.glob("*.records"))
    if needed > free:
        raise OutputError(
            f"{folder.parent}: the disk is too full: the run needs over {needed / 1e6:.1f} MB, "
            f"and {free / 1e6:.1f} MB are "
            "free. Make room, or choose another place with -o. Earlier results are unchanged."
        )


def _stored(result: Result, path: Path, size: float, progress: Progress | None) -> xr.Dataset:
    if result.status == "interrupted" != stored_attrs(path).get("status", "interrupted"):
        with replacing(path.with_suffix(".earlier.nc")) as draft:
            shutil.copyfile(path, draft)
    if progress:
        progress("Writing", None)
    write_run(result, path)
    return load_result(path) if size < _LOADED else open_result(path)


def _stopped(run: Run, ds: xr.Dataset) -> BaseException:
    day = np.round(run.reached / DAY, 4)
    error: ConvergenceError | Interrupted = Interrupted(f"The run was interrupted on day {day:g}.")
    if run.outcome == ix.STUCK:
        error = ConvergenceError(
            f"{run.inputs.case.origin}: no equilibrium was found after day {day:g}, "
            "even in the shortest steps. "
            "Check the units of loads and moduli, the laws and creep weights, or try another mesh.refine."
        )
    error.result = ds
    return error
