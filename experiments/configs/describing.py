"""Components as plain data."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from oracles.component import Component


def describe(value: Any, *, defaults: bool = True, opaque: Callable[[Any], Any] = str) -> Any:
    """A component as plain data in the form of a config. `opaque` stands in for anything else."""

    def inner(item: Any) -> Any:
        return describe(item, defaults=defaults, opaque=opaque)

    if attrs.has(type(value)):
        table = {"name": value.label()} if isinstance(value, Component) else {}
        for field in attrs.fields(type(value)):
            if field.init:
                item = inner(getattr(value, field.name))
                if item != inner(field.default) or (defaults and item is not None):
                    table[field.alias] = item
        return table
    if isinstance(value, np.ndarray | np.generic):
        return inner(value.tolist())
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return int(value)
    if isinstance(value, list | tuple | range):
        return list(map(inner, value))
    if isinstance(value, Mapping):
        return {str(key): inner(item) for key, item in value.items()}
    if value is attrs.NOTHING or isinstance(value, attrs.Factory):  # type: ignore[arg-type]
        return attrs.NOTHING
    return value if value is None or isinstance(value, str | int | float) else opaque(value)


def parts(value: Any) -> Iterator[Any]:
    """A value and everything that its fields hold."""
    yield value
    if attrs.has(type(value)):
        value = [getattr(value, field.name) for field in attrs.fields(type(value)) if field.init]
    elif isinstance(value, functools.partial):
        value = [value.func, value.args, value.keywords]
    elif isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from parts(item)


def digest(data: Any) -> bytes:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).digest()
