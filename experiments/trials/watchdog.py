"""The time limit on one trial."""

import ctypes
import faulthandler
import os
import sys
import threading
import time
import traceback
from functools import cache

from experiments.configs.match import Match
from experiments.records.chunk import Chunk
from experiments.trials.playing import Progress, is_plumbing, play

_GRACE = 3  # seconds past the limit before a process that runs no Python at all is ended


def play_within(
    start: int, stop: int, match: Match, limit: float | None, own_process: bool
) -> Chunk:
    """Play in a thread, and give up on a trial that takes more than `limit` seconds.

    The thread may not stop, so a limit is for workers only.
    """
    if limit is None:
        return play(match, start, stop)
    progress, finished = Progress(), []
    thread = threading.Thread(
        target=lambda: finished.append(play(match, start, stop, progress)), daemon=True
    )
    count, since = 0, time.monotonic()
    try:
        while not finished:
            if own_process:  # for C code that never lets this thread run again
                faulthandler.dump_traceback_later(
                    min(limit, 1e6) + _GRACE, file=_nowhere(), exit=True
                )
            if thread.ident is None:
                thread.start()
            thread.join(min(limit / 10, 0.1))
            if not thread.is_alive() and not finished:
                return Chunk(start, b"", (), failure="It raised KeyboardInterrupt.")
            if len(progress.results) > count:
                count, since = len(progress.results), time.monotonic()
            elif not finished and time.monotonic() - since > limit:
                results, kinds = bytes(progress.results[:count]), tuple(progress.codes)
                return Chunk(start, results, kinds, failure=_abandon(thread, limit))
    finally:
        if own_process:
            faulthandler.cancel_dump_traceback_later()
    return finished[0]


@cache
def _nowhere() -> int:
    return os.open(os.devnull, os.O_WRONLY)


def _abandon(thread: threading.Thread, limit: float) -> str:
    ident = thread.ident or 0
    frames = traceback.extract_stack(sys._current_frames().get(ident))
    shown = [f for f in frames if not is_plumbing(f.filename) and f.filename != threading.__file__]
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(ident), ctypes.py_object(SystemExit))
    where = "".join(traceback.format_list(shown))
    return f"Traceback (most recent call last):\n{where}It passed the time limit of {limit:g} s."
