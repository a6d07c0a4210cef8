"""What a finished run gives to set beside the code: its peak deflections, and its own k_def."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from creepsim.engine.journal import SAMPLES, Journal
from creepsim.engine.member.displacements import deflection
from creepsim.engine.member.frame import Frame
from creepsim.engine.member.statics import DOWN
from creepsim.engine.serviceability.spans import ROUNDING, Span
from creepsim.units import YEAR

# Samples are taken this many at a time, so that they stay in the processor's cache.
_CHUNK = 4_000


def extreme_sags(journal: Journal, spans: Sequence[Span]) -> list[np.ndarray]:
    """For each span, the greatest and least sag over the run at each station, as [3, 2, station].

    The three are the prediction and the courses with less and more creep, which are NaN where there are none.
    The camber from a tendon is no final deflection until it has lasted, so with tendons the least sag is that
    of the last year.
    """
    frame = journal.run.model.frame
    extremes = _extremes(frame, journal.chunks(SAMPLES, journal.samples_per_chunk), spans)
    if frame.case.tendons:
        for whole, last in zip(extremes, _extremes(frame, [last_year(journal)], spans), strict=True):
            whole[:, 1] = last[:, 1]
    return extremes


def _extremes(frame: Frame, chunks: Iterable[np.ndarray], spans: Sequence[Span]) -> list[np.ndarray]:
    found: list[list[np.ndarray]] = [[] for _ in spans]
    for samples in chunks:
        runs = [samples, *samples["range"].T] if "range" in (samples.dtype.names or ()) else [samples]
        shapes = [deflection(frame, run, DOWN) for run in runs]
        for span, extremes in zip(spans, found, strict=True):
            sags = [span.sag(frame.stations.x, shape) for shape in shapes]
            extremes.append(np.full((3, 2, sags[0].shape[-1]), np.nan))
            extremes[-1][: len(sags)] = [(sag.max(axis=0), sag.min(axis=0)) for sag in sags]
    return [np.stack([np.max(own, axis=0)[:, 0], np.min(own, axis=0)[:, 1]], axis=1) for own in found]


def worst_with_range(span: Span, extremes: np.ndarray) -> tuple[float, float, float]:
    """The sag that comes nearest to a limit, and the ends of the range of the peak in its direction."""
    worst = span.worst(extremes[0])
    less, more = extremes[1:, 0].max(axis=1) if worst >= 0 else extremes[1:, 1].min(axis=1)
    low, high = bounds(np.array(worst), less, more)
    return worst, float(low), float(high)


def bounds(predicted: np.ndarray, less: np.ndarray, more: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The low and high end of a range, from the courses with `less` and `more` creep.

    A course that has failed is NaN, and leaves its side open.
    """
    rising = np.where(
        np.isnan(more), less <= predicted, np.where(np.isnan(less), predicted <= more, less <= more)
    )
    return np.minimum(np.where(rising, less, more), predicted), np.maximum(
        np.where(rising, more, less), predicted
    )


def last_year(journal: Journal) -> np.ndarray:
    """The samples of the run's last year, with the one before them."""
    start = journal.run.reached - YEAR
    first = sum(np.count_nonzero(samples["elapsed"] <= start) for samples in journal.chunks(SAMPLES))
    return journal.read(SAMPLES, max(int(first) - 1, 0))


def simulated_k_def(
    samples: np.ndarray, histories: Callable[[np.ndarray], dict[str, Any]], length: float
) -> float:
    """The last year's mean deflection over its mean instant deflection, minus one.

    The means are over time, so it does not matter in which season the year ends, or how it is sampled.
    """
    elapsed = samples["elapsed"].astype(float)
    edges = np.r_[elapsed[0], (elapsed[1:] + elapsed[:-1]) / 2, elapsed[-1]]
    weights = np.diff(np.maximum(edges, elapsed[-1] - YEAR))
    total = np.zeros(2)
    for first in range(0, len(samples), _CHUNK):
        values = histories(samples[first : first + _CHUNK])
        instant = values["deflection_instant"]
        # The creep factor gives the deflection at the place of the instant one.
        crept = instant * (1 + values["creep_factor"])
        crept = np.where(np.isnan(crept), values["deflection_max"], crept)
        total += np.array([crept, instant]) @ weights[first : first + _CHUNK]
    return total[0] / total[1] - 1 if abs(total[1]) > ROUNDING * length * weights.sum() else math.nan
