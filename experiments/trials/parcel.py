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

from oracles.component import Component

from ..configs.describing import is_cached, parts, state_of
from ..configs.match import Match
from ..configs.sources import Source, activate
from ..errors import ConfigError, RunError
from ..identity.content_key import fingerprints, simulation
from ..identity.modules import is_library
from ..identity.survey import Survey
from . import module_settings
from .booking import Booking
from .library import Shelving
from .playing import format_failure
from .stage import Stage

T = TypeVar("T")
Task = Callable[[Stage, float | None, bool], T]
"""Takes a stage, the time limit of a trial, and whether the process may be ended to keep it."""

_UNPACKING = threading.Lock()  # a Dask worker may have several threads


class Parcel(NamedTuple):
    """`serial` is new each time, so that no worker goes by what it checked for an earlier run."""

    sources: tuple[tuple[str, Source], ...]
    match: bytes
    settings: bytes
    simulation: str
    fingerprints: tuple[tuple[str, frozenset[str]], ...]
    time_limit: float | None
    shelving: Shelving | None
    scored: bool
    serial: bytes


def pack(booking: Booking) -> Parcel:
    """Files that a config names travel as text; other classes that are not installed, by value."""
    activate(booking.sources)
    data = io.BytesIO()
    declared = tuple((label, frozenset(found)) for label, found in booking.fingerprints.items())
    with contextlib.ExitStack() as stack:
        for module in _loose_modules(booking):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            _Pickler(data).dump(booking.match)
        except Exception as error:
            raise ConfigError(
                f"the game or adversary cannot be sent to a worker ({error}); use one worker"
            ) from None
    files = tuple(booking.sources.items())
    return Parcel(
        files,
        data.getvalue(),
        pickle.dumps(module_settings.read(booking.modules)),
        simulation(),
        declared,
        booking.time_limit,
        booking.shelving,
        bool(booking.key),
        os.urandom(16),
    )


def _loose_modules(booking: Booking) -> list[ModuleType]:
    """The homes of the components and their fields that Python imported, and are no library."""
    definitions: list[Any] = []
    for part in (*parts(booking.match), *booking.components):
        definitions += [part, *(part if isinstance(part, type) else type(part)).__mro__]
    names = {
        getattr(definition, "__module__", None) for definition in definitions
    } - booking.sources.keys()
    return [sys.modules[name] for name in names if name in sys.modules and not is_library(name)]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # The pickle that attrs writes for a class with slots holds its fields and nothing else.
        writer = getattr(type(value).__getstate__, "__module__", "")
        if isinstance(value, Component) and writer == attrs.make_class.__module__:
            state = {
                name: item
                for name, item in state_of(value).items()
                if not is_cached(type(value), name)
            }
            blank = copyreg.__newobj__, (type(value),)  # type: ignore[attr-defined]
            return *blank, state, None, None, _set_state
        return super().reducer_override(value)


def _set_state(component: Component, state: dict[str, Any]) -> None:
    for name, value in state.items():
        object.__setattr__(component, name, value)


@lru_cache(maxsize=1)
def unpack(parcel: Parcel) -> Stage:
    if parcel.simulation != simulation():
        raise RunError("a worker has another version of wmgames or NumPy; install the same")
    activate(sources := dict(parcel.sources))
    with contextlib.redirect_stdout(sys.stderr):
        match: Match = pickle.loads(parcel.match)
        module_settings.apply(pickle.loads(parcel.settings))
        components = Survey(match, sources, arrays=False).components
        _refuse_other_fingerprints(dict(parcel.fingerprints), components)
    return Stage(match, components, parcel.shelving, scored=parcel.scored)


def _refuse_other_fingerprints(
    expected: dict[str, frozenset[str]], components: list[Component]
) -> None:
    for label, found in fingerprints(components).items():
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
            stage = unpack(parcel)
    except RunError:
        raise
    except Exception as error:
        raise RunError(f"a worker could not load the experiment\n{format_failure(error)}") from None
    return task(stage, parcel.time_limit, own_process)
