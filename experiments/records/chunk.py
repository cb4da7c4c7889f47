"""The results of a range of trials."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np


class Chunk(NamedTuple):
    """Consecutive trials from `start`, a byte each: 0 for a loss, k for a win of `kinds`[k - 1].

    `failure` is the traceback of the trial after the last, if that is why the chunk ends.
    """

    start: int
    results: bytes
    kinds: tuple[str | None, ...]
    seconds: float = 0.0
    failure: str | None = None

    @property
    def stop(self) -> int:
        return self.start + len(self.results)

    def part(self, start: int, stop: int) -> "Chunk":
        return Chunk(start, self.results[start - self.start : stop - self.start], self.kinds)

    def wins(self) -> Iterator[int]:
        """The numbers of the trials that were won."""
        return (self.start + int(i) for i in np.flatnonzero(np.frombuffer(self.results, np.uint8)))
