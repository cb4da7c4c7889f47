"""A faster way to the verdicts of MarkLLM's KGW, for the one version whose code is known.

In that code nothing draws from a global generator. With the window scheme "left", the key and the
last `prefix_length` tokens give a seed below the vocabulary's size, and the seed alone gives the
green list. Any other version may differ in all of that, and is left as it is.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from schemes.adapters.markllm_toolkit import Toolkit

# The SHA-256 of watermark/kgw/kgw.py in MarkLLM 0.1.5.
_KNOWN_CODE = "3c4d16a028cd7f68e9f5f083e9c374f4172d4d6b6c71ed6806152d861182f9b4"
_MOST_BITS = 2**28  # in the green lists that are kept


def is_known_kgw(toolkit: Toolkit, algorithm: str) -> bool:
    return algorithm == "KGW" and toolkit.file_digests.get("watermark/kgw/kgw.py") == _KNOWN_CODE


def keep_green_lists(kgw: Any) -> None:
    """Have its detector draw a green list only for a seed that no key has met before."""
    utils, config = kgw.utils, kgw.config
    if config.window_scheme != "left":
        return
    original, width, size = utils.score_sequence, config.prefix_length, config.vocab_size
    by_seed = _kept(size, config.gamma)
    seeds: dict[tuple[int, ...], int] = {}

    def green_list(row: Any, end: int, context: tuple[int, ...]) -> bytes:
        if context not in seeds:
            seeds[context] = config.hash_key * utils._f(row[:end]) % size
        if (bits := by_seed.get(seeds[context])) is None:
            green = np.zeros(size, bool)
            green[utils.get_greenlist_ids(row[:end]).numpy()] = True
            bits = np.packbits(green, bitorder="little").tobytes()
            if len(by_seed) * size < _MOST_BITS:
                by_seed[seeds[context]] = bits
        return bits

    def score_sequence(row: Any) -> Any:
        tokens = row.tolist()
        if len(tokens) <= width:
            return original(row)  # for its error
        colours = []
        for place in range(width, len(tokens)):
            bits = green_list(row, place, tuple(tokens[place - width : place]))
            byte, bit = divmod(tokens[place], 8)
            colours.append(bits[byte] >> bit & 1)
        return utils._compute_z_score(sum(colours), len(colours)), [-1] * width + colours

    utils.score_sequence = score_sequence


@lru_cache(maxsize=1)
def _kept(size: int, gamma: float) -> dict[int, bytes]:
    """The green lists of one size and share, by their seeds, with a bit for each token."""
    return {}
