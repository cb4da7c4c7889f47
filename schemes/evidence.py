"""How strongly a string looks watermarked, with the exact tails that several verifiers share."""

import math
from typing import NamedTuple


class Evidence(NamedTuple):
    """A higher `score` is more watermarked.

    `p_value` is the chance of such a score on a string that is independent of the key.
    `verdict` is for a detector that gives its own along with them.
    """

    score: float | None = None
    p_value: float | None = None
    verdict: bool | None = None


UNKNOWN = Evidence()
NOTHING = Evidence(0.0, 1.0)
"""For a string that is too short to hold any."""


def binomial(hits: int, count: int, chance: float) -> Evidence:
    """For `hits` among `count` independent tries. The score is their z-score."""
    from scipy.special import bdtrc

    if not count:
        return NOTHING
    score = (hits - count * chance) / math.sqrt(count * chance * (1 - chance))
    return Evidence(float(score), float(bdtrc(hits - 1, count, chance)))


def gamma(total: float, count: float) -> Evidence:
    """For the `total` of `count` independent exponential numbers. The score is its z-score."""
    from scipy.special import gammaincc

    if not count:
        return NOTHING
    return Evidence(float((total - count) / math.sqrt(count)), float(gammaincc(count, total)))


def nearest_codeword(distance: int, n: int, count: int) -> Evidence:
    """For the nearest of `count` random words of `n` bits. The score is the bits that agree."""
    from scipy.special import bdtr, xlog1py

    return Evidence(float(n - distance), -math.expm1(xlog1py(count, -bdtr(distance, n, 0.5))))
