"""A chunk in the making, which the watchdog reads from another thread."""

import time

import numpy as np

from experiments.records.chunk import Chunk
from games.game import Outcome
from games.record import NO_SCORES

MAX_KINDS = 255


class Progress:
    """The finished trials from `start`, and the clock of the one that is running."""

    def __init__(self, start: int) -> None:
        self.start, self.began = start, time.monotonic()
        self._results, self._facts = bytearray(), bytearray()
        self._scores: list[tuple[int, float, float]] = []  # each after its trial's place
        self._codes: dict[str | None, int] = {}
        # The running trial, its seconds so far, since when it runs, and its share of that time.
        self.clock = (start, 0.0, self.began, 1.0)
        self.abandoned = False

    def add(self, outcome: Outcome, facts: int, scores: tuple[float, float]) -> bool:
        """Count the next trial, and say whether there is room for another."""
        codes = self._codes
        if scores is not NO_SCORES:
            self._scores.append((len(self._facts), *scores))
        self._facts.append(facts)
        self._results.append(codes.setdefault(outcome.kind, len(codes) + 1) if outcome.won else 0)
        return len(codes) < MAX_KINDS

    def seconds(self) -> float:
        """How long the running trial has taken."""
        _, spent, since, share = self.clock
        return spent + (time.monotonic() - since) * share

    def chunk(self, failure: str | None = None, culprit: int | None = None) -> Chunk:
        results = bytes(self._results)  # first, as another thread may be adding a trial
        facts, seconds = bytes(self._facts[: len(results)]), time.monotonic() - self.began
        return Chunk(
            self.start,
            results,
            tuple(self._codes),
            seconds,
            failure,
            facts,
            culprit,
            self._packed_scores(len(results)),
        )

    def _packed_scores(self, count: int) -> bytes | None:
        scores = np.full((count, 2), np.nan, "<f8")
        for place, *pair in self._scores[:]:
            scores[place : place + 1] = pair
        return None if np.isnan(scores).all() else scores.tobytes()
