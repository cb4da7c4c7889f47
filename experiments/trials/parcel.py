"""A point packed for another process, which may not share this disk."""

import contextlib
import pickle
import sys
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeVar

import cloudpickle

from experiments.configs.match import Match
from experiments.configs.sources import Source, Sources, activate
from experiments.errors import ConfigError, RunError
from experiments.identity.content_key import foreign_modules, is_installed, simulation
from experiments.trials.playing import format_failure

T = TypeVar("T")
Task = Callable[[Match, float | None, bool], T]
"""Takes a match, the time limit of a trial, and whether the process may be ended to keep it."""

_UNPACKING = threading.Lock()  # a Dask worker may have several threads


class Parcel(NamedTuple):
    sources: tuple[tuple[str, Source], ...]
    match: bytes
    simulation: str
    time_limit: float | None


def pack(match: Match, sources: Sources, time_limit: float | None) -> Parcel:
    """Files that a config names travel as text; other classes that are not installed, by value."""
    activate(sources)
    with contextlib.ExitStack() as stack:
        for module in foreign_modules(match, sources):
            if not is_installed(module):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return Parcel(
                tuple(sources.items()), cloudpickle.dumps(match), simulation(), time_limit
            )
        except Exception as error:
            raise ConfigError(
                f"the game or adversary cannot be sent to a worker ({error}); use one worker"
            ) from None


@lru_cache(maxsize=1)
def unpack(parcel: Parcel) -> Match:
    if parcel.simulation != simulation():
        raise RuntimeError("this worker has another version of wmgames or NumPy; install the same")
    activate(dict(parcel.sources))
    with contextlib.redirect_stdout(sys.stderr):
        match: Match = pickle.loads(parcel.match)
        match.game.setting.model.start("")  # loading a model is no part of a trial's time
    return match


def perform(parcel: Parcel, task: Task[T], own_process: bool) -> T:
    """What a worker runs."""
    try:
        with _UNPACKING:
            match = unpack(parcel)
    except Exception as error:
        raise RunError(f"a worker could not load the experiment\n{format_failure(error)}") from None
    return task(match, parcel.time_limit, own_process)
