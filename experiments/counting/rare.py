"""A point's estimate from the runs of splitting, held against its plain trials."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy.special import stdtrit

from ..records.results import Estimate
from ..records.splitting import Pilot, Run, Splitting
from .intervals import Interval
from .verdicts import is_open_ended, verdict


def with_splitting(plain: Estimate, pilot: Pilot | None, runs: Sequence[Run]) -> Estimate:
    """In any doubt, the estimate and the exact interval of the plain trials stand."""
    values, ladders = [run.estimate for run in runs], pilot.ladders if pilot else []
    splitting = Splitting(
        plays=plain.trials + (pilot.plays if pilot else 0) + sum(run.plays for run in runs),
        plain_low=plain.low,
        plain_high=plain.high,
        runs=values,
        fallback=pilot.fallback if pilot else None,
        depth=max((ladder.depth for ladder in ladders if ladder.ended != "flat"), default=1.0),
        not_found=[ladder.kind for ladder in ladders if ladder.kind and ladder.ended == "flat"],
    )
    point = attrs.evolve(plain, interval="splitting", splitting=splitting)
    if pilot and pilot.win:
        point = attrs.evolve(point, untested=None)
    if plain.ended != "trials" or pilot is None or len(runs) < pilot.runs:
        ended = "error" if plain.ended == "error" else "unfinished"
        unfinished = attrs.evolve(splitting, fallback="unfinished")
        return _in_doubt(attrs.evolve(point, ended=ended), unfinished)
    if pilot.fallback:
        return _in_doubt(point, splitting)
    if is_uneven(values):
        return _in_doubt(point, attrs.evolve(splitting, fallback="uneven"))
    low, high = approximate_interval(values, plain.confidence)
    if high < plain.low or low > plain.high:
        return _in_doubt(point, attrs.evolve(splitting, fallback="overruled"))
    return attrs.evolve(
        point,
        estimate=math.fsum(values) / len(values),
        low=low,
        high=high,
        verdict=verdict(plain.expect, (low, high)),
    )


def _in_doubt(point: Estimate, splitting: Splitting) -> Estimate:
    """A mere bound agrees with any tiny value, so it does not meet one."""
    is_unmeasured = not point.low and is_open_ended(point.expect) and point.expect["equals"] > 0
    is_unfinished = splitting.fallback == "unfinished" and is_open_ended(point.expect)
    if point.verdict == "met" and (is_unmeasured or is_unfinished):
        point = attrs.evolve(point, verdict="inconclusive")
    return attrs.evolve(point, splitting=splitting)


def is_uneven(values: Sequence[float]) -> bool:
    """Whether a few runs carry the mean: it rests on fewer than a third of them, or than ten."""
    if not max(values):
        return True
    shares = np.array(values) / math.fsum(values)
    return bool(1 / (shares**2).sum() < min(len(values) / 3, 10))


def approximate_interval(values: Sequence[float], confidence: float) -> Interval:
    """Student's interval for the mean, taken on a log scale because the runs are skewed."""
    mean, count = math.fsum(values) / len(values), len(values)
    error = float(np.std(np.array(values) / mean, ddof=1)) / math.sqrt(count)
    reach = -float(stdtrit(count - 1, (1 - confidence) / 2)) * error
    return mean * math.exp(-reach), min(1.0, mean * math.exp(reach))
