"""A point's detection rate: how many of the submitted strings Ver accepted."""

import math

import attrs

from ..records.results import Estimate
from .intervals import clopper_pearson, confidence_sequence


def as_detection(point: Estimate) -> Estimate:
    """The same point, as if each submitted string were a trial, and each accepted one a win."""
    accepted, submitted = point.accepted or 0, point.submitted or 0
    is_fixed = point.ended == "trials" and point.interval != "confidence-sequence"
    method = clopper_pearson if is_fixed else confidence_sequence
    low, high = method(accepted, submitted, point.confidence)
    rate = accepted / submitted if submitted else math.nan
    return attrs.evolve(
        point,
        trials=submitted,
        wins=accepted,
        estimate=rate,
        low=low,
        high=high,
        expect={},
        untested=None,
        splitting=None,
    )
