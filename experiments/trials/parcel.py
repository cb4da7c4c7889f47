"""A point packed for another process, which may not share this disk."""

import contextlib
import copyreg
import io
import os
import pickle
import sys
import threading
from collections.abc import Callable
from functools import lru_cache
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

import attrs
import cloudpickle

from experiments.configs.describing import parts, state_of
from experiments.configs.match import Match
from experiments.configs.sources import Source, Sources, activate
from experiments.errors import ConfigError, RunError
from experiments.identity.content_key import fingerprints, simulation
from experiments.identity.modules import is_library
from experiments.identity.survey import Survey
from experiments.trials.playing import format_failure
from oracles.component import Component

T = TypeVar("T")
Task = Callable[[Match, float | None, bool], T]
"""Takes a match, the time limit of a trial, and whether the process may be ended to keep it."""

_UNPACKING = threading.Lock()  # a Dask worker may have several threads


class Parcel(NamedTuple):
    """`serial` is new each time, so that no worker goes by what it checked for an earlier run."""

    sources: tuple[tuple[str, Source], ...]
    match: bytes
    simulation: str
    fingerprints: tuple[tuple[str, frozenset[str]], ...]
    time_limit: float | None
    serial: bytes


def pack(match: Match, sources: Sources, time_limit: float | None) -> Parcel:
    """Files that a config names travel as text; other classes that are not installed, by value."""
    activate(sources)
    survey, data = Survey(match, sources, arrays=False), io.BytesIO()
    declared = tuple((label, frozenset(found)) for label, found in fingerprints(survey).items())
    with contextlib.ExitStack() as stack:
        for module in _loose_modules(match, survey, sources):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            _Pickler(data).dump(match)
        except Exception as error:
            raise ConfigError(
                f"the game or adversary cannot be sent to a worker ({error}); use one worker"
            ) from None
    files = tuple(sources.items())
    return Parcel(files, data.getvalue(), simulation(), declared, time_limit, os.urandom(16))


def _loose_modules(match: Match, survey: Survey, sources: Sources) -> list[ModuleType]:
    """The homes of the components and their fields that Python imported, and are no library."""
    definitions: list[Any] = []
    for part in (*parts(match), *survey.components):
        definitions += [part, *(part if isinstance(part, type) else type(part)).__mro__]
    names = {getattr(definition, "__module__", None) for definition in definitions} - sources.keys()
    return [sys.modules[name] for name in names if name in sys.modules and not is_library(name)]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # The pickle that attrs writes for a class with slots drops what a plain subclass adds.
        is_plain = isinstance(value, Component) and "__attrs_attrs__" not in vars(type(value))
        if (
            is_plain
            and getattr(value.__getstate__, "__module__", "") == attrs.make_class.__module__
        ):
            blank = copyreg.__newobj__, (type(value),)  # type: ignore[attr-defined]
            return *blank, state_of(value), None, None, _set_state
        return super().reducer_override(value)


def _set_state(component: Component, state: dict[str, Any]) -> None:
    for name, value in state.items():
        object.__setattr__(component, name, value)


@lru_cache(maxsize=1)
def unpack(parcel: Parcel) -> Match:
    if parcel.simulation != simulation():
        raise RunError("a worker has another version of wmgames or NumPy; install the same")
    activate(sources := dict(parcel.sources))
    with contextlib.redirect_stdout(sys.stderr):
        match: Match = pickle.loads(parcel.match)
        _refuse_other_fingerprints(dict(parcel.fingerprints), Survey(match, sources, arrays=False))
        match.game.setting.model.start("")  # loading a model is no part of a trial's time
    return match


def _refuse_other_fingerprints(expected: dict[str, frozenset[str]], survey: Survey) -> None:
    for label, found in fingerprints(survey).items():
        # A worker may hold more components, which earlier trials left in a cache.
        if missing := expected.get(label, frozenset()) - set(found):
            raise RunError(
                f"a worker's {label} is not the one that this run is about: its fingerprint is "
                f"{found[0]!r:.200} there, and {min(missing)!r:.200} here. Give every "
                "worker the same files, libraries and environment."
            )


def perform(parcel: Parcel, task: Task[T], own_process: bool) -> T:
    """What a worker runs."""
    try:
        with _UNPACKING:
            match = unpack(parcel)
    except RunError:
        raise
    except Exception as error:
        raise RunError(f"a worker could not load the experiment\n{format_failure(error)}") from None
    return task(match, parcel.time_limit, own_process)
