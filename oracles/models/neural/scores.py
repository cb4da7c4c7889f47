"""The latest texts whose probabilities are known, so that scoring one need not run the network."""

from collections import deque
from collections.abc import Hashable

import numpy as np

from oracles.models.neural.tokens import Tokens, shared_length
from oracles.strings import Floats

_KEPT = 512


class Scores:
    """Each entry has a row for each token: the mass of the public split, and its probability."""

    def __init__(self) -> None:
        self._entries: deque[tuple[Hashable, Tokens, Floats]] = deque(maxlen=_KEPT)

    def add(self, context: Hashable, text: Tokens, rows: Floats) -> None:
        self._entries.appendleft((context, text, rows))

    def known(self, context: Hashable, text: Tokens) -> Floats:
        """The rows of the longest opening of the text that is known."""
        best = np.empty((0, 2))
        for other_context, other, rows in list(self._entries):
            if len(best) == len(text):
                break
            if other[: len(best) + 1] == text[: len(best) + 1] and other_context == context:
                best = rows[: shared_length(other, text)]
        return best
