"""The batches of one run, kept for others that differ from it only in moduli and in the amount of creep.

The nodes' exposure is the same in all of them. That of shear and twist follows a mean of the nodes' moisture,
whose weights stay those of the first run. That moves a deflection by well under 0.1 %.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from creepsim.engine.batches import Batch, Batches
from creepsim.engine.model import Model
from creepsim.engine.schedule import BEFORE_START, Schedule
from creepsim.kernels import layout as ix

_MOST_BYTES = 400e6


@dataclass(frozen=True, eq=False)
class SharedBatches:
    """It stands in for `Batches` in a run of `model` that is not checkpointed. `first` made the batches."""

    batches: list[Batch]
    first: Model
    model: Model

    def fits(self, model: Model) -> bool:
        """Whether the model has the same nodes and couplings. Moduli can decide if a section is halved."""
        pairs = zip(self.first.sections, model.sections, strict=True)
        same_nodes = all(np.array_equal(one.packing.lane, other.packing.lane) for one, other in pairs)
        return same_nodes and self.first.frame.couplings == model.frame.couplings

    def following(self, reached: int) -> Iterator[Batch]:
        """The batches, with each channel's elastic flexibility scaled to the model's own."""
        given, own = (
            np.array([section.channels.shares.sum(axis=(1, 2)) for section in each.sections])
            for each in (self.first, self.model)
        )
        factors = np.divide(own, given, np.ones_like(own), where=given > 0)[:, None]
        for batch in self.batches:
            if batch.leg.end > reached:
                flexibility = batch.steps.flexibility.copy()
                flexibility[..., : ix.CHANNEL_COUNT] *= factors
                yield replace(batch, steps=batch.steps._replace(flexibility=flexibility))

    def moisture(self) -> dict[str, np.ndarray]:
        return {}


def share_batches(model: Model, schedule: Schedule) -> SharedBatches | None:
    """All of a run's batches, or None if they would take too much memory."""
    if 8 * schedule.mechanics_steps * math.prod(model.exposure_shape) > _MOST_BYTES:
        return None
    batches = []
    size = 0
    for batch in Batches(model, schedule, alive=None).following(BEFORE_START):
        batches.append(batch)
        size += batch.steps.exposure.nbytes
        # A load series or measured moisture adds steps that the estimate misses.
        if size > _MOST_BYTES:
            return None
    return SharedBatches(batches, model, model)
