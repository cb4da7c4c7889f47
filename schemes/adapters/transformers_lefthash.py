"""A faster way to the results of the green-list detector of `transformers`, under "lefthash".

There the key and the last token alone give a green list. The library shuffles a table of 8 MB for
each new key, which only "selfhash" reads, and draws a list anew for each n-gram.
"""

import contextlib
import copy
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from oracles.extras import require

_MOST_BITS = 2**25  # in the green lists that one detector keeps


def quickened(make: Callable[[int], Any]) -> Callable[[int], Any] | None:
    """Like `make`, which gives the library's detector for a key; None if the results differ."""
    with contextlib.suppress(Exception):  # another version may be built another way
        template = make(1)
        key = 2**62 + 77
        if _sample_of_results(_rekeyed(template, key)) == _sample_of_results(make(key)):
            return lambda key: _rekeyed(template, key)
    return None


def _rekeyed(template: Any, key: int) -> Any:
    torch = require("torch", "llm", "transformers-green-list")
    processor = copy.copy(template.processor)
    processor.hash_key, processor.rng = key, torch.Generator()
    del processor.fixed_table
    size: int = processor.vocab_size
    width: int = processor.context_width

    @lru_cache(maxsize=_MOST_BITS // size)
    def green_bits(previous: int) -> bytes:
        green = np.zeros(size, bool)
        green[processor._get_greenlist_ids(np.array([previous])).numpy()] = True
        return np.packbits(green, bitorder="little").tobytes()

    def count(row: list[int]) -> tuple[int, int]:
        ngrams = list(zip(*(row[start:] for start in range(width + 1)), strict=False))
        if template.ignore_repeated_ngrams:
            ngrams = list(set(ngrams))
        green = 0
        for *_, previous, token in ngrams:
            byte, bit = divmod(token, 8)
            green += green_bits(previous)[byte] >> bit & 1
        return len(ngrams), green

    def score(rows: Any) -> Any:
        """For each row, the number of n-grams, and then of green ones."""
        return np.array([count(row) for row in rows.tolist()], float).T

    detector = copy.copy(template)
    detector.processor, detector._score_ngrams_in_passage = processor, score
    return detector


def _sample_of_results(detector: Any) -> list[Any]:
    torch = require("torch", "llm", "transformers-green-list")
    size = detector.processor.vocab_size
    phrase = np.random.default_rng(0).integers(size, size=(1, 80))
    tokens = torch.from_numpy(np.tile(phrase, 2))  # so that n-grams recur
    found = detector(tokens, return_dict=True)
    biased = detector.processor(tokens, torch.zeros(1, size))
    return [found.num_tokens_scored.tolist(), found.z_score.tolist(), biased.tolist()]
