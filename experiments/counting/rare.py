"""A point's estimate from the runs of splitting, held against its plain trials."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy.special import stdtrit

from ..records.results import Estimate
from ..records.splitting import Ladder, Pilot, Run, Splitting
from .intervals import Interval
from .verdicts import is_open_ended, verdict


def with_splitting(
    plain: Estimate, pilot: Pilot | None, runs: Sequence[Run], *, failed: bool = False
) -> Estimate:
    """In any doubt, the estimate and the exact interval of the plain trials stand."""
    values, ladders = [run.estimate for run in runs], pilot.ladders if pilot else []
    splitting = Splitting(
        plays=plain.trials + (pilot.plays if pilot else 0) + sum(run.plays for run in runs),
        plain_low=plain.low,
        plain_high=plain.high,
        runs=values,
        fallback=pilot.fallback if pilot else None,
        won=bool(pilot and pilot.win),
        depth=_depth(ladders),
        not_found=[ladder.kind for ladder in ladders if ladder.kind and ladder.ended != "won"],
    )
    point = attrs.evolve(plain, interval="splitting", splitting=splitting)
    if splitting.won:
        point = attrs.evolve(point, untested=None)
    if plain.ended != "trials" or pilot is None or len(runs) < pilot.runs:
        ended = "error" if failed or plain.ended == "error" else "unfinished"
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


def _depth(ladders: Sequence[Ladder]) -> float:
    stuck = [ladder for ladder in ladders if ladder.ended in ("stalled", "budget")]
    reached = stuck or [ladder for ladder in ladders if ladder.ended == "won"]
    return max((ladder.depth for ladder in reached), default=1.0)


def _in_doubt(point: Estimate, splitting: Splitting) -> Estimate:
    judged, expect = point.verdict, point.expect
    if splitting.won and 0 in (expect.get("equals"), expect.get("at_most")):
        judged = "refuted"
    elif judged == "met" and point.ended == "error":
        judged = "inconclusive"
    elif judged == "met" and is_open_ended(expect):
        is_unmeasured = not point.low and expect["equals"] > 0  # a bound fits any tiny value
        if is_unmeasured or point.ended == "unfinished":
            judged = "inconclusive"
    return attrs.evolve(point, splitting=splitting, verdict=judged)


def is_uneven(values: Sequence[float]) -> bool:
    """Whether a few runs carry the mean, or would if there were more.

    The first is so if it rests on fewer than a third of them, or than ten. The second shows in
    their logarithms: n runs do not find the mean of a log-normal law whose variance nears log n.
    """
    if not max(values):
        return True
    count = len(values)
    relative = np.array(values) / math.fsum(values) * count
    carriers = count / (relative**2).mean()
    variance = np.log(np.maximum(relative, 1e-3)).var(ddof=1)
    return bool(carriers < min(count / 3, 10) or variance > 0.8 * math.log(count))


def approximate_interval(values: Sequence[float], confidence: float) -> Interval:
    """Student's interval for the mean, taken on a log scale because the runs are skewed."""
    mean, count = math.fsum(values) / len(values), len(values)
    error = float(np.std(np.array(values) / mean, ddof=1)) / math.sqrt(count)
    reach = -float(stdtrit(count - 1, (1 - confidence) / 2)) * error
    return mean * math.exp(-reach), min(1.0, mean * math.exp(reach))
