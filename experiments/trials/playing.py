"""Play a range of trials. This is all that a worker does."""

import contextlib
import os
import sys
import time
import traceback

from experiments.configs.match import Match
from experiments.packages import ROOT
from experiments.records.chunk import Chunk
from experiments.trials.facts import facts_of
from experiments.trials.streams import Streams
from games.game import Outcome, Trial

SLICE = 1.0
"""After this many seconds a worker hands back what it has, so that little is ever in flight."""

_PLUMBING = tuple(f"{ROOT / package}{os.sep}" for package in ("experiments", "games"))


class Progress:
    """A chunk in the making."""

    def __init__(self) -> None:
        self.results, self.facts = bytearray(), bytearray()
        self.codes: dict[str | None, int] = {}

    def chunk(self, start: int, seconds: float = 0.0, failure: str | None = None) -> Chunk:
        results = bytes(self.results)  # first, as another thread may be adding a trial
        facts = bytes(self.facts[: len(results)])
        return Chunk(start, results, tuple(self.codes), seconds, failure, facts)


def play_one(match: Match, trial: Trial) -> Outcome:
    outcome = match.game.play(match.adversary, trial)
    if type(outcome) is not Outcome or not isinstance(outcome.kind or "", str):
        raise TypeError(f"{match.game.label()}.play must return an Outcome, not {outcome!r}")
    return outcome


def play(match: Match, start: int, stop: int, progress: Progress | None = None) -> Chunk:
    """Play from `start` up to `stop`, or until the time slice is over or a trial fails."""
    progress, failure = progress or Progress(), None
    results, codes = progress.results, progress.codes
    began = time.monotonic()
    streams = Streams(match.stream_key)
    with contextlib.redirect_stdout(sys.stderr):  # standard output is for results alone
        try:
            for number in range(start, stop):
                outcome = play_one(match, streams.trial(number))
                progress.facts.append(facts_of(streams.record, match.game, outcome.won))
                results.append(codes.setdefault(outcome.kind, len(codes) + 1) if outcome.won else 0)
                if time.monotonic() - began > SLICE or len(codes) == 255:
                    break
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # sys.exit() in an adversary is a failure too
            failure = format_failure(error)
    return progress.chunk(start, time.monotonic() - began, failure)


def is_plumbing(file: str) -> bool:
    return file.startswith(_PLUMBING)


def format_failure(error: BaseException) -> str:
    """A traceback that starts at the first frame that is not the runner's or a game's."""
    frames = error.__traceback__
    while frames and is_plumbing(frames.tb_frame.f_code.co_filename):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames or error.__traceback__)
    return "".join(lines).rstrip()
