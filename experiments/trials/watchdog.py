"""The time limit on one trial."""

import contextlib
import ctypes
import faulthandler
import os
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from typing import TypeVar

from ..records.chunk import Chunk
from .cohort import Cohort
from .playing import is_plumbing, play
from .progress import Progress
from .stage import Stage

T = TypeVar("T")

_GRACE = 3  # seconds past the limit before a process that runs no Python at all is ended


class Abandoned(Exception):
    """Work that passed its time limit. The failure of its `chunk` says where it was."""

    def __init__(self, chunk: Chunk) -> None:
        super().__init__(chunk)
        self.chunk = chunk


def play_within(
    start: int, stop: int, stage: Stage, limit: float | None, own_process: bool
) -> Chunk:
    """Play trials, and end at one that takes more than `limit` seconds."""
    progress = Progress(start)

    def work() -> Chunk:
        if stage.trials_at_once > 1:
            return Cohort(stage, stop, progress).play()
        return play(stage, stop, progress)

    try:
        with contextlib.redirect_stdout(sys.stderr):  # standard output is for results alone
            return within(limit, own_process, work, progress)
    except Abandoned as error:
        return error.chunk


def within(limit: float | None, own_process: bool, work: Callable[[], T], progress: Progress) -> T:
    """Work in a thread, and raise `Abandoned` once the clock of `progress` passes `limit`.

    The thread may not stop, so a limit is for workers only.
    """
    if limit is None:
        return work()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except KeyboardInterrupt:
            outcome.set_exception(
                Abandoned(progress.chunk("It raised KeyboardInterrupt.", progress.clock[0]))
            )
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        while not outcome.done():
            if own_process:  # for C code that never lets this thread run again
                faulthandler.dump_traceback_later(
                    min(limit, 1e6) + _GRACE, file=_nowhere(), exit=True
                )
            if thread.ident is None:
                thread.start()
            thread.join(min(limit / 10, 0.1))
            trial = progress.clock[0]
            if not outcome.done() and progress.seconds() > limit and progress.clock[0] == trial:
                chunk = progress.chunk(_where(thread, limit), trial)
                progress.abandoned = True
                _interrupt(thread)
                raise Abandoned(chunk)
    finally:
        if own_process:
            faulthandler.cancel_dump_traceback_later()
    return outcome.result()


@cache
def _nowhere() -> int:
    return os.open(os.devnull, os.O_WRONLY)


def _where(thread: threading.Thread, limit: float) -> str:
    frames = traceback.extract_stack(sys._current_frames().get(thread.ident or 0))
    shown = [f for f in frames if not is_plumbing(f.filename) and f.filename != threading.__file__]
    where = "".join(traceback.format_list(shown))
    return f"Traceback (most recent call last):\n{where}It passed the time limit of {limit:g} s."


def _interrupt(thread: threading.Thread) -> None:
    ident = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))
