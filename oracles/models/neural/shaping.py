"""From logits to the distribution that is sampled, by the rules of transformers' `generate`."""

from collections.abc import Collection
from typing import Any

import numpy as np

from oracles.strings import Floats

_NEUTRAL = {
    "temperature": 1.0, "top_k": 0, "top_p": 1.0, "min_p": 0.0, "typical_p": 1.0,
    "repetition_penalty": 1.0, "no_repeat_ngram_size": 0, "epsilon_cutoff": 0.0, "eta_cutoff": 0.0,
}  # fmt: skip


def shape(
    logits: Any, temperature: float, top_k: int | None, top_p: float, banned: Collection[int]
) -> Floats:
    scores: Floats = logits.astype(np.float64)
    if temperature != 1:
        scores /= temperature
    if banned:
        scores[list(banned)] = -np.inf
    if top_k and top_k < len(scores):
        scores[scores < np.partition(scores, -top_k)[-top_k]] = -np.inf
    scores -= scores.max()
    weights = np.exp(scores, out=scores)
    if top_p < 1:
        _cut_tail(weights, (1 - top_p) * weights.sum())
    weights /= weights.sum()
    return weights


def _cut_tail(weights: Floats, share: float) -> None:
    """Drop the least likely tokens, up to this weight; among equals, the lowest numbers first."""
    rising = np.sort(weights)
    count = min(int(rising.cumsum().searchsorted(share, "right")), len(rising) - 1)
    least_kept = rising[count]
    equals_dropped = count - int(rising.searchsorted(least_kept))
    weights[np.flatnonzero(weights == least_kept)[:equals_dropped]] = 0
    weights[weights < least_kept] = 0


def ignored_defaults(generation_config: Any, ours: dict[str, float]) -> list[str]:
    """The checkpoint's own sampling settings that differ from ours, as "key = value"."""
    theirs = {key: getattr(generation_config, key, None) for key in _NEUTRAL}
    return [
        f"{key} = {value}"
        for key, value in theirs.items()
        if value is not None and value != ours.get(key, _NEUTRAL[key])
    ]
