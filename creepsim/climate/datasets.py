"""NetCDF files, Datasets and DataFrames as tables, with model calendars put on the real one."""

import re
import tempfile
from collections.abc import Hashable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from creepsim.case.data import StoredVariable
from creepsim.climate.classic import is_cut_short
from creepsim.climate.place import Location, at_place
from creepsim.dates import HOUR, is_date, midnight
from creepsim.errors import InputError
from creepsim.files import NETCDF_LOCK
from creepsim.netcdf_files import open_lazily
from creepsim.tables import Column, Hints, Sheet
from creepsim.tables.calendars import SPREAD_NOTE, spread_over_year
from creepsim.tables.cells import name_and_unit
from creepsim.tables.frames import sample_of

_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# CF and ECMWF names whose meaning is certain, in the words that a heading would use.
_KNOWN = {
    "tas": "air temperature",
    "t2m": "air temperature",
    "2t": "air temperature",
    "hurs": "relative humidity",
    "d2m": "dew point",
    "tdps": "dew point",
    "tasmax": "air temperature max",
    "tasmin": "air temperature min",
    "hursmax": "relative humidity max",
    "hursmin": "relative humidity min",
}


def is_netcdf(head: bytes | str) -> bool:
    return isinstance(head, bytes) and head.startswith(_MARKS)


@contextmanager
def opened(content: Path | bytes, label: str) -> Iterator[xr.Dataset]:
    """A NetCDF file, of which only the series that are used will be read.

    The NetCDF lock is held from opening to closing, and so over every lazy read between them.
    """
    with NETCDF_LOCK, ExitStack() as stack:
        if isinstance(content, bytes):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "inner.nc"
            path.write_bytes(content)
        else:
            path = content
        if is_cut_short(path):
            raise InputError(f"{label}: is a NetCDF file that is cut short. Download or copy it again.")
        try:
            ds = open_lazily(path, decode_times=False)
        except (OSError, ValueError, RuntimeError, AttributeError) as error:
            raise _damaged(label, error) from None
        try:
            yield stack.enter_context(ds)
        except RuntimeError as error:
            if "NetCDF" not in str(error):
                raise
            raise _damaged(label, error) from None


def _damaged(label: str, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{label}: is a damaged NetCDF file, or one cut short ({cause}). Download it again.")


def restored(record: Mapping[str, StoredVariable]) -> xr.Dataset:
    """The Dataset that a case holds as plain data."""
    variables = {}
    try:
        for name, stored in record.items():
            cells = np.array(stored.values, dtype=object)
            kind = pd.api.types.infer_dtype(cells.ravel())
            if kind in ("floating", "integer", "mixed-integer-float", "empty"):
                cells = cells.astype(np.int64 if kind == "integer" and not pd.isna(cells).any() else float)
            variables[name] = (stored.dims, cells, stored.attrs)
        return xr.Dataset(variables)
    except (ValueError, TypeError) as error:
        raise InputError(f"climate.record: is not as creepsim stored it ({error}). Use `file`.") from None


def sheet_of(ds: xr.Dataset, label: str, location: Location, hints: Hints) -> Sheet:
    """The variables along time as columns. A place is chosen only when one of them is read."""
    along = _time_dimension(ds, label)
    names = [name for name, variable in ds.variables.items() if along in variable.dims]
    # The time coordinate comes first, before bounds and other dates.
    names.sort(key=lambda name: name != along)
    if not ds.sizes[along]:
        raise InputError(f"{label}: holds no rows of data.")
    notes: list[str] = []
    columns = [_column(number, str(name), ds[name].attrs) for number, name in enumerate(names, 1)]
    flat = {
        column: _decoded(ds.variables[name], label, notes)
        for column, name in zip(columns, names, strict=True)
        if ds[name].ndim == 1
    }
    kept = np.ones(ds.sizes[along], bool)
    if along in ds.variables and flat[columns[0]].dtype.kind == "M":
        kept = ~np.isnat(flat[columns[0]])

    def fetch(wanted: list[Column]) -> list[np.ndarray]:
        found = []
        for column in wanted:
            cells = flat.get(column)
            if cells is None or (along != "_row" and cells.dtype.kind == "f" and location is not None):
                cells, note = at_place(ds, names[column.number - 1], along, location, label)
                notes.extend([note] if note else [])
            found.append(cells[kept])
        return found

    sample = {column: sample_of(flat[column]) if column in flat else [] for column in columns}
    return Sheet(
        label,
        columns,
        np.flatnonzero(kept) + 1,
        sample,
        fetch,
        hints,
        hints.decimal,
        line_word="row",
        notes=notes,
    )


def _time_dimension(ds: xr.Dataset, label: str) -> Hashable:
    lines = {name: variable for name, variable in ds.variables.items() if variable.ndim == 1}
    dated = [name for name, variable in lines.items() if _is_time(variable)]
    named = [name for name in lines if re.search("time|date", str(name).casefold())]
    if found := dated or named:
        return max((lines[name].dims[0] for name in found), key=lambda dim: ds.sizes[dim])
    if len(ds.sizes) == 1:
        return next(iter(ds.sizes))
    raise InputError(f"{label}: has no time coordinate. A record needs temperature and humidity along time.")


def _is_time(variable: xr.Variable) -> bool:
    return (
        variable.dtype.kind == "M"
        or " since " in str(variable.attrs.get("units"))
        or "calendar" in variable.attrs
    )


def _column(number: int, heading: str, attrs: Mapping) -> Column:
    name, unit = name_and_unit(heading)
    standard = str(attrs.get("standard_name", ""))
    stated = str(attrs.get("units", "")).strip()
    if standard == "relative_humidity" and attrs.get("units") == "":
        stated = "1"  # CF's own unit for it
    group = _KNOWN.get(heading.casefold()) or ("" if standard == "unknown" else standard)
    return Column(number, heading, name, "" if " since " in stated else stated or unit, group)


def _decoded(variable: xr.Variable, label: str, notes: list[str]) -> np.ndarray:
    """A variable's values, with CF times and the dates of model calendars as real dates."""
    values = variable.values
    units = str(variable.attrs.get("units", ""))
    calendar = str(variable.attrs.get("calendar", "")).casefold()
    if " since " in units and values.dtype.kind in "fiu":
        calendar = calendar or "standard"
        try:
            if calendar in _REAL_CALENDARS:
                return _counted(values, units, calendar)
            values = _dates(values, units, calendar)
        except (ValueError, OverflowError, TypeError) as error:
            raise InputError(
                f'{label}: its time in "{units}" cannot be read ({error}). Convert it to days.'
            ) from None
    calendar = getattr(values[0], "calendar", calendar)
    return _on_real_calendar(values, calendar, notes) if calendar and values.dtype.kind in "OU" else values


def _dates(values: np.ndarray, units: str, calendar: str) -> np.ndarray:
    from netCDF4 import num2date

    return np.asarray(num2date(values, units, calendar))


def _counted(values: np.ndarray, units: str, calendar: str) -> np.ndarray:
    """Only the first date goes through cftime, which is slow; the rest are counted from it."""
    base = float(np.floor(np.nanmin(values)))
    first, following = _dates(np.array([base, base + 1]), units, calendar)
    unit = (following - first).total_seconds()
    start = (
        midnight(first.year, first.month, first.day) + first.hour * HOUR + first.minute * 60 + first.second
    )
    seconds = np.rint((values.astype(float) - base) * unit + first.microsecond / 1e6)
    return np.datetime64(start, "s") + seconds.astype("timedelta64[s]")


def _on_real_calendar(dates: np.ndarray, calendar: str, notes: list[str]) -> np.ndarray:
    """A model's dates keep their names; twelve months of 30 days are spread evenly over the real year."""
    parts = [re.findall(r"\d+", str(date))[:6] for date in dates]
    year, month, day, hour, minute, second = np.array(parts, dtype=np.int64).T
    if calendar == "360_day":
        days = spread_over_year(year, month, day)
        notes.append(SPREAD_NOTE)
        real = np.ones(year.size, bool)
    else:
        days = midnight(year, month, day)
        real = is_date(year, month, day)
        notes.extend(
            []
            if calendar in _REAL_CALENDARS
            else [f"Dates of the {calendar} calendar are taken as real ones."]
        )
    moments = (days + hour * HOUR + minute * 60 + second).astype("datetime64[s]")
    return np.where(real, moments, np.datetime64("NaT"))
