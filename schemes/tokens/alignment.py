"""The best alignment of a text with a cyclic key sequence, over all the places to start it."""

import numpy as np
from numpy.typing import NDArray

Gains = NDArray[np.float32]
"""What a match is worth, with the axes distinct token, place in the key, and key."""

Indices = NDArray[np.intp]

_RUNS = (64, 8, 1)  # how many neighbouring starts are bounded together, level by level


def best(gains: Gains, text: Indices) -> float:
    """The score under the one key of `gains`: the most, over each stretch as long as the text."""
    places = gains.shape[1]
    starts = np.arange(0, places, _RUNS[1])
    bounds = _aligned(gains, text, np.zeros_like(starts), starts, _RUNS[1])
    first = starts[bounds.argmax()] + np.arange(_RUNS[1])
    found = _aligned(gains, text, np.zeros_like(first), first, 1).max()
    rest = (starts[bounds > found, None] + np.arange(_RUNS[1])).ravel()
    return float(_aligned(gains, text, np.zeros_like(rest), rest, 1).max(initial=found))


def reach(gains: Gains, text: Indices, score: float) -> NDArray[np.bool_]:
    """For each key, whether `best` would be at least this score."""
    _, places, count = gains.shape
    keys, starts, size = np.arange(count), np.zeros(count, np.intp), places
    for run in _RUNS:
        steps = np.arange(0, size, run)
        keys, starts = keys.repeat(len(steps)), (starts[:, None] + steps).ravel()
        hopeful = _aligned(gains, text, keys, starts, run) >= score
        keys, starts, size = keys[hopeful], starts[hopeful], run
    return np.isin(np.arange(count), keys)


def _aligned(gains: Gains, text: Indices, keys: Indices, starts: Indices, run: int) -> Gains:
    """For each key and start, the best total of matches in order, over `run` stretches joined.

    That is exact for a run of 1, and otherwise no less than for any one of its stretches.
    """
    _, places, count = gains.shape
    if not len(keys):
        return np.empty(0, np.float32)
    cells = (starts + np.arange(len(text) + run - 1)[:, None]) % places * count + keys
    totals = np.zeros((len(cells) + 1, len(keys)), np.float32)
    for token in text.tolist():
        matched = gains[token].ravel().take(cells)
        matched += totals[:-1]
        np.maximum(totals[1:], matched, out=totals[1:])
        np.maximum.accumulate(totals, out=totals)
    final: Gains = totals[-1]
    return final
