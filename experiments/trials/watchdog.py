"""The time limit on one trial."""

import ctypes
import faulthandler
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from typing import TypeVar

from experiments.configs.match import Match
from experiments.records.chunk import Chunk
from experiments.trials.playing import Progress, is_plumbing, play

T = TypeVar("T")

_GRACE = 3  # seconds past the limit before a process that runs no Python at all is ended


class Abandoned(Exception):
    """Work that passed its time limit. The message says where it was."""


def play_within(
    start: int, stop: int, match: Match, limit: float | None, own_process: bool
) -> Chunk:
    """`play`, ending at a trial that takes more than `limit` seconds."""
    progress = Progress()
    try:
        return within(
            limit,
            own_process,
            lambda: play(match, start, stop, progress),
            lambda: len(progress.results),
        )
    except Abandoned as error:
        return progress.chunk(start, failure=str(error))


def within(
    limit: float | None, own_process: bool, work: Callable[[], T], count: Callable[[], int] = int
) -> T:
    """Work in a thread, and raise `Abandoned` if `count` stands still for `limit` seconds.

    The thread may not stop, so a limit is for workers only.
    """
    if limit is None:
        return work()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except KeyboardInterrupt:
            outcome.set_exception(Abandoned("It raised KeyboardInterrupt."))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    done, since = 0, time.monotonic()
    try:
        while not outcome.done():
            if own_process:  # for C code that never lets this thread run again
                faulthandler.dump_traceback_later(
                    min(limit, 1e6) + _GRACE, file=_nowhere(), exit=True
                )
            if thread.ident is None:
                thread.start()
            thread.join(min(limit / 10, 0.1))
            if count() > done:
                done, since = count(), time.monotonic()
            elif not outcome.done() and time.monotonic() - since > limit:
                raise Abandoned(_abandon(thread, limit))
    finally:
        if own_process:
            faulthandler.cancel_dump_traceback_later()
    return outcome.result()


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
