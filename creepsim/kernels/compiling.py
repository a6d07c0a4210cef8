"""How kernels are compiled, and where their machine code is kept."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from creepsim.kernels import law, linearisation
from creepsim.kernels.linking import Callee, pass_whole

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would make every test for NaN false. Kernels allocate nothing, so they need no counting of
# references, which would cost more than a small function's arithmetic.
_njit: Any = numba.njit
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    "_nrt": False,
}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": Callee}

# numba compiles a callee once more for each constant that it is given. `plain(constant)` is any integer to
# numba, and still a constant to LLVM, which then drops the branches that an inlined callee does not take.
plain: Any = np.int64

# These modules are plain Python. Kernels may call every function in them. They test nothing for NaN, so a
# term that is tried with a constant zero may be dropped.
_LAW = {**_INNER, "fastmath": {"contract", "nsz", "nnan"}}
for _module in (law, linearisation):
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(forceinline=True, **_LAW)(_function)


def inlined(function: Function) -> Function:
    """A small function that becomes part of the kernel that calls it."""
    return cast(Function, _njit(function, forceinline=True, **_INNER))


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, _njit(function, **_INNER))


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code, with that of all it calls, is kept on disk."""
    for kind in function.__annotations__.values():
        if hasattr(kind, "_fields"):
            pass_whole(kind)
    dispatcher = _njit(function, no_cfunc_wrapper=True, **_OPTIONS)
    folder = _cache_folder()
    # Under NUMBA_DISABLE_JIT, it is still a plain function.
    if folder is not None and dispatcher is not function:
        config: Any = numba.config
        users = config.CACHE_DIR
        config.CACHE_DIR = str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = users
    return cast(Function, dispatcher)


def forget_cache(dispatcher: Any) -> None:
    """Drop the machine code that is kept for a kernel, so that it is compiled afresh."""
    with suppress(OSError):
        dispatcher._cache.flush()


@cache
def source_digest() -> str:
    """A digest of all kernel sources."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


@cache
def _cache_folder() -> Path | None:
    """A writable folder named for all kernel sources. numba itself would miss a change in a callee's file."""
    config: Any = numba.config
    here = Path(__file__).parent
    digest = hashlib.sha256(f"{numba.__version__} {config.BOUNDSCHECK} {source_digest()}".encode())
    personal = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    for parent in filter(None, (config.CACHE_DIR, here / "__pycache__", Path(personal) / "creepsim")):
        folder = Path(parent) / f"creepsim-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
