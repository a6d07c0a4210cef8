"""Lets the threads of a run take turns in Python without sleeping.

A thread that leaves a kernel while another holds Python's lock is put to sleep. A busy host then gives its
core away, or wakes it on the other thread's core, and milliseconds are lost. So a kernel gives up the run's
*turn* as it starts, and polls for it before it returns. The turn only saves time: nothing relies on it.
"""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import lower_builtin, type_callable

from creepsim.kernels.compiling import entry, inlined
from creepsim.kernels.lanes import zeros

# A turn has the flag that is polled, and a number that is written only to pass the time.
TAKEN, IDLE = range(2)
# For a thread that works alone, or that shares its core.
NO_TURN = np.zeros(0, np.int64)
# A poll takes a few nanoseconds. After this many, a thread returns to Python out of turn.
_POLLS, _IDLE_POLLS = 4_000_000, 20_000


def new_turn() -> np.ndarray:
    """A turn, in a page of its own, since polling slows whatever lies near it."""
    return zeros().view(np.int64)


def _swap(turn: np.ndarray, field: int, value: int) -> Any:
    """Store a value and give the one before it, atomically. It runs in kernels alone."""


type_callable(_swap)(lambda _: lambda turn, field, value: types.int64)


@lower_builtin(_swap, types.Array, types.Integer, types.Integer)
def _lower_swap(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.gep(
        context.make_array(signature.args[0])(context, builder, values[0]).data, [values[1]]
    )
    return builder.atomic_rmw("xchg", address, values[2], "seq_cst")


@inlined
def give_turn(turn: np.ndarray) -> None:
    if len(turn):
        _swap(turn, TAKEN, 0)


@inlined
def await_turn(turn: np.ndarray) -> None:
    for _ in range(_POLLS if len(turn) else 0):
        if not _swap(turn, TAKEN, 1):
            break


@entry
def stand_by(turn: np.ndarray) -> None:
    """Leave Python to the other threads for about a tenth of a millisecond, and keep the core."""
    give_turn(turn)
    for _ in range(_IDLE_POLLS if len(turn) else 0):
        _swap(turn, IDLE, 0)
    await_turn(turn)
