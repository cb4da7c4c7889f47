"""The best alignment of a text with a cyclic key sequence, over all the places to start it."""

import numpy as np
from numpy.typing import NDArray

Gains = NDArray[np.float32]
"""What a match is worth, with the axes distinct token, place in the key, and key."""

Indices = NDArray[np.intp]

_RUNS = (32, 8, 1)  # how many neighbouring starts are bounded together, level by level


def best(gains: Gains, text: Indices) -> float:
    """The score under the one key of `gains`: the most, over each stretch as long as the text."""
    skewed, run = _skewed(gains, text), _RUNS[1]
    starts = np.arange(0, gains.shape[1], run)
    bounds = _aligned(skewed, starts, run)[:, 0]
    found = _aligned(skewed, starts[bounds.argmax()] + np.arange(run), 1).max()
    rest = (starts[bounds > found, None] + np.arange(run)).ravel()
    return float(_aligned(skewed, rest, 1).max(initial=found))


def reach(gains: Gains, text: Indices, score: float) -> NDArray[np.bool_]:
    """For each key, whether `best` would be at least this score."""
    _, places, count = gains.shape
    skewed, keys = _skewed(gains, text), np.arange(count)
    starts, size = np.zeros(1, np.intp), places
    for run in _RUNS:
        starts, size = (starts[:, None] + np.arange(0, size, run)).ravel(), run
        hopeful = _aligned(skewed, starts, run) >= score
        starts, left = starts[hopeful.any(axis=1)], hopeful.any(axis=0)
        if not left.all():
            skewed, keys = skewed.compress(left, axis=2), keys[left]
    return np.isin(np.arange(count), keys)


def _skewed(gains: Gains, text: Indices) -> Gains:
    """Row d has the gains on one antidiagonal: of each token i at place d - i, under each key."""
    places = gains.shape[1]
    skewed: Gains = gains[text, (np.arange(places)[:, None] - np.arange(len(text))) % places]
    return skewed


def _aligned(skewed: Gains, starts: Indices, run: int) -> Gains:
    """For each start and key, the best total of matches in order, over `run` stretches joined.

    That is exact for a run of 1, and otherwise no less than for any one of its stretches. The usual
    table is filled by antidiagonals, whose cells do not depend on each other.
    """
    places, length, count = skewed.shape
    width = length + run - 1
    older, old = np.zeros((2, len(starts), length + 1, count), np.float32)
    for diagonal in range(length + width - 1 if old.size else 0):
        low, high = max(0, diagonal + 1 - width), min(length, diagonal + 1)
        matched = skewed[(starts + diagonal) % places, low:high]
        matched += older[:, low:high]
        np.maximum(matched, old[:, low:high], out=matched)
        np.maximum(matched, old[:, low + 1 : high + 1], out=older[:, low + 1 : high + 1])
        older, old = old, older
    totals: Gains = old[:, length]
    return totals
