"""Summaries of the numbers that trials have noted."""

import math
from collections.abc import Sequence

import numpy as np


def mean_with_interval(
    values: Sequence[float], confidence: float, most: float
) -> list[float | None]:
    """For values from 0 to `most`: the mean, and the ends of Student's approximate interval."""
    from scipy.special import stdtrit

    if not len(values) or not np.isfinite(values).all():
        return [None, None, None]
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return [mean, None, None]
    error = float(np.std(values, ddof=1)) / math.sqrt(count)
    reach = float(stdtrit(count - 1, (1 + confidence) / 2)) * error
    return [mean, max(0, mean - reach), min(most, mean + reach)]


def roc(positives: Sequence[float], negatives: Sequence[float]) -> tuple[list[list[float]], float]:
    """The (false-positive, detection) rates at each threshold, and the area under that curve.

    The area is the chance that a positive outscores a negative, with a tie counting as half.
    """
    thresholds = np.unique([*positives, *negatives])[::-1]

    def passing(scores: Sequence[float]) -> list[float]:
        below = np.sort(scores).searchsorted(thresholds)
        return [0.0, *(1 - below / len(scores)).tolist()]

    false, true = passing(negatives), passing(positives)
    return [list(pair) for pair in zip(false, true, strict=True)], float(np.trapezoid(true, false))
