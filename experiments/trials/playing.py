"""Play a range of trials, one after another."""

import os
import time
import traceback

from games.game import Outcome, Trial

from ..configs.match import Match
from ..packages import ROOT
from ..records.chunk import Chunk
from .facts import played
from .progress import Progress
from .stage import Stage

SLICE = 1.0
"""After this many seconds a worker hands back what it has, so that little is ever in flight."""

_PLUMBING = tuple(f"{ROOT / package}{os.sep}" for package in ("experiments", "games"))


def play_one(match: Match, trial: Trial) -> Outcome:
    outcome = match.game.play(match.adversary, trial)
    if type(outcome) is not Outcome or not isinstance(outcome.kind or "", str):
        raise TypeError(f"{match.game.label()}.play must return an Outcome, not {outcome!r}")
    return outcome


def play(stage: Stage, stop: int, progress: Progress) -> Chunk:
    """Play one trial after another up to `stop`, or until the time slice is over or one fails."""
    match, streams = stage.match, stage.streams()
    try:
        for number in range(progress.start, stop):
            progress.clock = (number, 0.0, now := time.monotonic(), 1.0)
            if now - progress.began > SLICE and number > progress.start:
                break
            outcome = play_one(match, streams.trial(number))
            if not progress.add(*played(outcome, streams.record, match.game)):
                break
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # sys.exit() in an adversary is a failure too
        return progress.chunk(format_failure(error))
    return progress.chunk()


def is_plumbing(file: str) -> bool:
    return file.startswith(_PLUMBING)


def format_failure(error: BaseException) -> str:
    """A traceback that starts at the first frame that is not the runner's or a game's."""
    frames = error.__traceback__
    while frames and is_plumbing(frames.tb_frame.f_code.co_filename):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames or error.__traceback__)
    return "".join(lines).rstrip()
