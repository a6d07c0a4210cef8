"""Makes a run's blocks of steps, with their moisture, ahead of the march."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from threading import Lock

import numpy as np

from creepsim.engine.model import Model
from creepsim.engine.schedule import Rows, Schedule
from creepsim.kernels import layout as ix
from creepsim.kernels.moisture import expose

# A block has about this many values of moisture, within these counts of steps. It is also kept to about this
# many steps of a node, so that progress and Ctrl-C stay prompt.
_VALUES, _STEPS, _NODE_STEPS = 1_200_000, (16, 8192), 5e7
# In each section, the member solver takes as long for this many pairs of couplings as a node does.
_PAIRS_PER_NODE = 25
# With several threads, this many blocks are made ahead, each in this many pieces.
AHEAD, _PIECES = 4, 4


@dataclass(frozen=True)
class Block:
    rows: Rows
    steps: ix.Steps
    moisture_after: dict[str, np.ndarray]


def moisture_state(wetting: ix.Wetting) -> dict[str, np.ndarray]:
    """The arrays that carry moisture from step to step."""
    return {"moisture": wetting.cells[: ix.EXPONENT], "last_duration": wetting.last_duration}


def _block_length(model: Model) -> int:
    """In steps."""
    nodes = model.packing.row.size
    effort = model.frame.sections * (nodes + len(model.member.component) ** 2 / _PAIRS_PER_NODE)
    return int(np.clip(min(_VALUES * model.packing.images / nodes, _NODE_STEPS / effort), *_STEPS))


class Feed:
    """Any thread may `advance` it, and one takes the blocks. `moisture` is that of the time `reached`."""

    def __init__(
        self, model: Model, schedule: Schedule, reached: int, moisture: dict[str, np.ndarray], shared: bool
    ) -> None:
        self._model, self._schedule, self._wetting = model, schedule, model.new_wetting()
        for name, array in moisture_state(self._wetting).items():
            array[...] = moisture[name]
        self._ahead, pieces = (AHEAD, _PIECES) if shared else (1, 1)
        self._made: deque[Block | Exception] = deque()
        self._spare: list[np.ndarray] = []
        self._plan = _planned(model, schedule, reached, self._spare, pieces)
        self._lock, self._ended = Lock(), False

    @property
    def stock(self) -> int:
        """How many blocks wait to be taken. With no more to make, the stock counts as full."""
        return self._ahead if self._ended else len(self._made)

    def advance(self, turn: np.ndarray) -> bool:
        """Make a piece of a block. False if the stock is full, or another thread is at it."""
        if not self._lock.acquire(blocking=False):
            return False
        try:
            if self.stock >= self._ahead:
                return False
            rows, steps, piece = next(self._plan)
            expose(self._wetting, self._model.nodes, steps, piece, turn)
            if piece[1] == len(rows.time):
                after = {name: array.copy() for name, array in moisture_state(self._wetting).items()}
                self._made.append(Block(rows, steps, after))
                self._ended = rows.time[-1] >= self._schedule.duration
        except Exception as error:
            # It is raised in its place among the blocks, whichever thread met it and however early.
            self._made.append(error)
            self._ended = True
        finally:
            self._lock.release()
        return True

    def take(self) -> Block:
        """The next block, once there is stock."""
        block = self._made.popleft()
        if isinstance(block, Exception):
            raise block
        return block

    def recycle(self, block: Block) -> None:
        """Let a later block have this one's room for moisture."""
        self._spare.append(block.steps.moisture)


def _planned(
    model: Model, schedule: Schedule, reached: int, spare: list[np.ndarray], pieces: int
) -> Iterator[tuple[Rows, ix.Steps, tuple[int, int]]]:
    """Each block's steps without their moisture, once for each of its pieces."""
    while True:
        rows = schedule.rows(reached, _block_length(model))
        steps = model.new_steps(len(rows.time), spare.pop() if spare else None)
        steps.conditions[1:, ix.DURATION] = np.diff(rows.time)
        steps.conditions[:, ix.TEMPERATURE] = rows.temperature
        steps.conditions[:, ix.AIR_MOISTURE] = rows.air_moisture
        steps.factors[:], steps.flags[:] = rows.factors, rows.flags
        for piece in pairwise(len(rows.time) * end // pieces for end in range(pieces + 1)):
            yield rows, steps, piece
        reached = int(rows.time[-1])
