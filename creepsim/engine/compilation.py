"""Gets the kernels ready, and says so when that means compiling."""

import gc
import threading
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core import event

from creepsim.engine.model import Model
from creepsim.engine.weathering import Weathering, still_air
from creepsim.errors import InputError
from creepsim.kernels.compiling import forget_cache
from creepsim.kernels.exposure import expose
from creepsim.kernels.march import march
from creepsim.progress import Progress

_LOCK = threading.Lock()


class _Announcer(event.Listener):
    def __init__(self, progress: Progress | None) -> None:
        self.progress = progress
        self.compiled = False

    def on_start(self, _: Any) -> None:
        if self.progress:
            self.progress("Compiling the kernels, once for this installation", None)

    def on_end(self, _: Any) -> None:
        self.compiled = True


def ensure_compiled(model: Model, progress: Progress | None = None) -> None:
    """Load the kernels from the cache, or compile them. Every model gives them the same types."""
    kernels: tuple[Any, ...] = (expose, march)
    if not hasattr(march, "signatures"):
        raise InputError(
            "A member cannot be run with NUMBA_DISABLE_JIT set. Unset it; simulate_point works with it."
        )
    if all(kernel.signatures for kernel in kernels):
        return
    steps = model.new_steps(2)
    arguments = (
        Weathering(model, diffuses=False).arguments(0, still_air(model, steps.factors), steps, np.zeros(2)),
        (
            model.nodes,
            model.member,
            model.new_state(),
            steps,
            *model.new_work(),
            model.new_samples(steps.flags),
        ),
    )
    announcer = _Announcer(progress)
    with _LOCK, event.install_listener("numba:compile", announcer):
        for kernel, values in zip(kernels, arguments, strict=True):
            signature = tuple(numba.typeof(value) for value in values)
            try:
                _compile(kernel, signature)
            except Exception:
                # A damaged cache can raise anything as it is unpickled. Any other fault comes again.
                forget_cache(kernel)
                _compile(kernel, signature)
    if announcer.compiled:
        # The run can then use the memory of the compiler's garbage.
        gc.collect()


def _compile(kernel: Any, signature: tuple[Any, ...]) -> None:
    # A cache that cannot be written leaves the kernel compiled all the same.
    with suppress(OSError):
        kernel.compile(signature)
