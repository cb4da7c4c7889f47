"""Whether an interval meets an expectation."""

from collections.abc import Mapping
from typing import Literal

from .intervals import Interval

Verdict = Literal["met", "refuted", "inconclusive"]


def verdict(expect: Mapping[str, float], interval: Interval) -> Verdict | None:
    """Refuted if any key is; else inconclusive if any is; None if nothing is expected."""
    if not expect:
        return None
    (low, high), floor, ceiling = interval, expect.get("at_least", 0), expect.get("at_most", 1)
    if not low <= expect.get("equals", low) <= high or high < floor or low > ceiling:
        return "refuted"
    if "within" in expect:
        floor = max(floor, expect["equals"] - expect["within"])
        ceiling = min(ceiling, expect["equals"] + expect["within"])
    if (low, high) == (0, 1):  # it would hold whatever the truth
        return "inconclusive"
    return "met" if floor <= low and high <= ceiling else "inconclusive"


def is_open_ended(expect: Mapping[str, float]) -> bool:
    """Whether "met" says only that nothing has refuted the expectation yet."""
    return "equals" in expect and "within" not in expect


def given_ending(judged: str | None, expect: Mapping[str, float], ended: str) -> str | None:
    """A point that failed meets nothing. One that is unfinished agrees with too much to count."""
    is_cut_short = ended == "error" or (ended == "unfinished" and is_open_ended(expect))
    return "inconclusive" if judged == "met" and is_cut_short else judged
