"""Opening NetCDF files, for weather and results alike, so that threads and Windows can use them."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore, StoreBackendEntrypoint

from creepsim.files import NETCDF_LOCK

if TYPE_CHECKING:
    import netCDF4


def open_netcdf(path: Path, mode: Any) -> "netCDF4.Dataset":
    """Open an absolute path. The caller holds the lock."""
    # It takes 25 MB, which a run in memory can do without.
    import netCDF4

    try:
        return netCDF4.Dataset(path, mode)
    except (OSError, UnicodeError):
        # On Windows netCDF-C misreads letters beyond ASCII, which the way from here may well avoid.
        if str(path).isascii() or path.drive != Path.cwd().drive:
            raise
        return netCDF4.Dataset(os.path.relpath(path), mode)


def netcdf_store(path: Path, mode: str) -> NetCDF4DataStore:
    """xarray's view of a file. It takes the lock for each later read, and to close or reopen the file.

    The caller holds the lock while it makes a dataset of it, or writes one to it.
    """
    lock: Any = NETCDF_LOCK
    opener: Any = open_netcdf
    manager = CachingFileManager(opener, path.absolute(), mode=mode, lock=lock)
    return NetCDF4DataStore(manager, mode=mode, lock=lock)


def open_lazily(path: Path, decode_times: Any) -> xr.Dataset:
    """A file as a dataset whose variables load when they are used, from any thread."""
    with NETCDF_LOCK, ExitStack() as on_failure:
        store = on_failure.enter_context(netcdf_store(path, "r"))
        ds = xr.open_dataset(
            store, engine=StoreBackendEntrypoint, decode_times=decode_times, decode_timedelta=False
        )
        on_failure.pop_all()
    ds.encoding["source"] = str(path.absolute())
    return ds
