"""Divides a member's sections among a crew, where they are independent.

No section's result depends on the part that it is in.
"""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from creepsim.engine.crew import Crew
from creepsim.engine.feed import AHEAD, Block, Feed
from creepsim.engine.model import Model, copy_state
from creepsim.kernels import layout as ix
from creepsim.kernels.march import march

Ending = tuple[int, int, float, int]


class Division:
    """Marches the blocks of a feed. A member that cannot be divided has one helper, for the moisture."""

    def __init__(self, model: Model, feed: Feed, threads: int) -> None:
        self._model, self._feed = model, feed
        self._ways = 1 if len(model.member.component) else min(threads, 1 + model.frame.sections // 2)
        self._works = [model.new_work() for _ in range(self._ways)]
        # Each part is marched in a copy, away from the others' memory, and counts only if all get through.
        self._copies = [model.new_state() for _ in self._works] if self._ways > 1 else []
        # A helper with no sections is idle for most of the time, so it works in bursts and frees its core.
        self._crew = Crew(max(self._ways, min(threads, 2)), feed.advance, patient=self._ways > 1)

    def close(self) -> None:
        self._crew.close()

    def next_block(self) -> Block:
        self._crew.wait(lambda: self._feed.stock > 0)
        return self._feed.take()

    def march(self, state: ix.State, steps: ix.Steps, samples: ix.Samples) -> Ending:
        """March all sections through `steps`."""
        model, parts = self._model, self._parts()

        def march_part(own: ix.State, work: ix.Work, part: tuple[int, int]) -> Ending:
            if own is not state:
                copy_state(state, own, part)
            return march(model.nodes, model.member, own, steps, work, samples, part, self._crew.turn)

        if len(parts) > 1:
            shares = list(zip(self._copies, self._works, parts, strict=False))
            endings = self._crew.share([partial(march_part, *share) for share in shares])
            if all(ending[0] != ix.DIVIDED for ending in endings):
                for copy, _, part in shares:
                    copy_state(copy, state, part)
                return endings[0]
        if self._feed.stock <= 1:
            self._crew.call_helpers()
        return march_part(state, self._works[0], (0, model.frame.sections))

    def _parts(self) -> list[tuple[int, int]]:
        """Ranges of sections. The thread with the first is left time for the moisture that is lacking."""
        sections, stock = self._model.frame.sections, self._feed.stock
        # A block has just been taken, so a stock that keeps up is one short. Each part repeats the opening of
        # every step, so it is cheaper to leave one out now and then than to keep it small.
        first = math.ceil(sections / self._ways) - (stock < AHEAD - 1) if stock else 0
        ends = np.linspace(first, sections, self._ways).astype(int).tolist()[:-1]
        return [part for part in pairwise([0, *ends, sections]) if part[1] > part[0]]
