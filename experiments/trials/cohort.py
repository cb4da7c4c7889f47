"""Play a range of trials together, each paused where it needs a model."""

import contextlib
import secrets
import time
from typing import Any

from greenlet import GreenletExit

from oracles import global_generators
from oracles.cohort import Member, Server, Wish

from ..records.chunk import Chunk
from .facts import Played, played
from .playing import SLICE, format_failure, play_one
from .progress import Progress
from .stage import Stage


class _Trial(Member):
    """`spent` is its own seconds, and its share of those that it waited for with others.

    It has the global generators to itself, so that code which seeds them is not disturbed.
    """

    def __init__(self, stage: Stage, number: int) -> None:
        super().__init__()
        self._stage, self.number, self.spent = stage, number, 0.0
        self.generators = global_generators.Private(secrets.token_bytes())

    def resume(self, *answer: Any) -> Any:
        """Play until its next wish, or its end."""
        with self.generators:
            return self.switch(*answer)

    def run(self) -> Played | str:
        """What is kept of the trial, or the traceback of a failure."""
        match, streams = self._stage.match, self._stage.streams()
        try:
            outcome = play_one(match, streams.trial(self.number))
            return played(outcome, streams.record, match.game)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            return format_failure(error)


class Cohort:
    """As in a plain loop, the chunk ends at the first trial that fails, whenever that happened."""

    def __init__(self, stage: Stage, stop: int, progress: Progress) -> None:
        self._stage, self._stop, self._progress = stage, stop, progress
        self._waiting: dict[_Trial, Wish] = {}
        self._finished: dict[int, Played] = {}
        self._counted = self._started = progress.start
        self._failure: str | None = None

    def play(self) -> Chunk:
        try:
            while self._counted < self._stop:
                self._admit()
                for server in dict.fromkeys(wish.server for wish in self._waiting.values()):
                    self._serve(server)
                self._count()
            return self._progress.chunk(self._failure)
        finally:
            self._end_at(0, None)

    def _admit(self) -> None:
        """The first cohort starts whole, however long that takes, unless its trials never wait."""
        size, start = self._stage.trials_at_once, self._progress.start
        while self._started < self._stop and len(self._waiting) < size:
            filling = self._started - start < size and (self._waiting or self._started == start)
            if not filling and time.monotonic() - self._progress.began > SLICE:
                self._stop = self._started
                return
            self._started += 1
            self._resume(_Trial(self._stage, self._started - 1))

    def _serve(self, server: Server) -> None:
        wishes = {trial: wish for trial, wish in self._waiting.items() if wish.server is server}
        if not wishes:
            return
        total = sum(wish.size for wish in wishes.values())
        shares = {trial: wish.size / total for trial, wish in wishes.items()}
        slowest = max(wishes, key=lambda trial: (shares[trial], trial.spent, -trial.number))
        began = time.monotonic()
        self._progress.clock = (slowest.number, slowest.spent, began, shares[slowest])
        try:
            answers = server.serve([wish.request for wish in wishes.values()])
        except Exception as error:  # not thrown into a trial, whose adversary might catch it
            return self._end_at(min(trial.number for trial in wishes), format_failure(error))
        seconds = time.monotonic() - began
        for trial, answer in zip(wishes, answers, strict=True):
            if trial in self._waiting:
                trial.spent += seconds * shares[trial]
                self._resume(trial, answer)

    def _resume(self, trial: _Trial, *answer: Any) -> None:
        self._waiting.pop(trial, None)
        self._progress.clock = (trial.number, trial.spent, time.monotonic(), 1.0)
        result = trial.resume(*answer)
        trial.spent = self._progress.seconds()
        if self._progress.abandoned:
            raise SystemExit
        if not trial.dead:
            self._waiting[trial] = result
        elif isinstance(result, str):
            self._end_at(trial.number, result)
        else:
            self._finished[trial.number] = result

    def _count(self) -> None:
        while self._counted < self._stop and self._counted in self._finished:
            has_room = self._progress.add(*self._finished.pop(self._counted))
            self._counted += 1
            if not has_room and self._counted < self._stop:
                self._end_at(self._counted, None)

    def _end_at(self, number: int, failure: str | None) -> None:
        """Dismiss this trial and all later ones. The earlier ones play on."""
        self._stop, self._failure = number, failure
        for trial in [trial for trial in self._waiting if trial.number >= number]:
            del self._waiting[trial]
            trial.dismissed = True
            with contextlib.suppress(Exception), trial.generators:
                trial.throw(GreenletExit)
