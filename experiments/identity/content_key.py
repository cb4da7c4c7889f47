"""A key for everything that a point's counts depend on, so that stale counts are never reused."""

import hashlib
import inspect
import itertools
import os
import platform
import sys
import sysconfig
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from experiments.configs.describing import describe, digest, parts
from experiments.configs.match import Match
from experiments.configs.sources import PRIVATE_PREFIX, Source, Sources, gather, needed
from experiments.packages import PACKAGES, ROOT, SIMULATION
from experiments.storage.store import FILE
from oracles.component import IMPORTED_AT, Component


@cache
def simulation() -> str:
    """Our own code that decides trials, and the version of NumPy, whose generators may change."""
    files = [path for package in SIMULATION for path in sorted((ROOT / package).rglob("*.py"))]
    files += [ROOT / "experiments" / "trials" / name for name in ("playing.py", "streams.py")]
    return digest([np.__version__, *(path.read_text(encoding="utf-8") for path in files)]).hex()


def versions() -> dict[str, str]:
    found = {name: version(name) for name in ("wmgames", "numpy", "scipy", "cryptography")}
    return {**found, "python": platform.python_version(), "simulation": simulation()}


def content_key(match: Match, sources: Sources, folder: Path) -> str:
    """The key of a point whose config lies in `folder`. It does not depend on where files lie."""
    everything, definitions = list(parts(match)), _definitions(match)
    reached = needed(sources, (definition.__module__ for definition in definitions))

    def home(module: str) -> list[str]:
        code = _hash(reached[module].code) if module in reached else ""
        return ["" if module.startswith(PRIVATE_PREFIX) else module, code]

    code: list[Any] = [
        [[d.__qualname__, *home(d.__module__)] for d in definitions],
        sorted(map(home, reached)),
    ]
    for module in foreign_modules(match, sources):
        code.append(
            _foreign_code(module, [d for d in definitions if d.__module__ == module.__name__])
        )
    files = [_file(part) for part in everything if isinstance(part, Path)]
    # A text field may name a file or folder that the component reads for itself.
    names = {part for part in everything if isinstance(part, str) and 0 < len(part) < 256}
    places = (place for name in sorted(names) for place in (folder / name, Path(name)))
    files += [_file(place) for place in places if _may_be_data(place, folder)]
    declared = [part.fingerprint() for part in everything if isinstance(part, Component)]
    values = describe([match.game, match.adversary], opaque=_opaque)
    stream = match.stream_key.hex()
    return digest([simulation(), stream, values, code, list(dict.fromkeys(files)), declared]).hex()


def _definitions(match: Match) -> list[Any]:
    """The classes and functions of a match that are not ours or Python's, in order."""
    found: list[Any] = []
    for part in parts(match):
        found += [part] if inspect.isroutine(part) else []
        found += (part if isinstance(part, type) else type(part)).__mro__
    known = (*PACKAGES, *sys.stdlib_module_names, "numpy", "")
    return [
        d for d in found if (getattr(d, "__module__", None) or "").partition(".")[0] not in known
    ]


def foreign_modules(match: Match, sources: Sources) -> list[ModuleType]:
    """The modules behind a match that Python imported by itself, and that are not ours."""
    names = {definition.__module__ for definition in _definitions(match)} - sources.keys()
    return [sys.modules[name] for name in sorted(names) if name in sys.modules]


def is_installed(module: ModuleType) -> bool:
    places = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
    return (getattr(module, "__file__", None) or "").startswith(places)


def _foreign_code(module: ModuleType, definitions: list[Any]) -> list[Any]:
    top = sys.modules[module.__name__.partition(".")[0]]
    file = Path(getattr(top, "__file__", None) or "")
    on_the_spot = module.__name__ == "__main__" or any("<" in d.__qualname__ for d in definitions)
    if on_the_spot or file.suffix != ".py":
        return [_opaque(definitions), _file(file) if file.is_file() else ""]
    root = file.parent if hasattr(top, "__path__") else file
    if is_installed(top):
        return [_file(path) for path in (sorted(root.rglob("*.py")) if root.is_dir() else [root])]
    found: Sources = {}
    gather(top.__name__, root, found)
    return [[name, _hash(source.code), _as_loaded(name, source)] for name, source in found.items()]


def _as_loaded(name: str, source: Source) -> Any:
    """How an imported module may differ from its file."""
    if (module := sys.modules.get(name)) is None or not Path(source.path).exists():
        return None
    if Path(source.path).stat().st_mtime > IMPORTED_AT:
        # It may have been edited since it was imported. A reload makes a new spec, and a new mark.
        return vars(module.__spec__).setdefault("wmgames_mark", os.urandom(16).hex())
    plain = (bool, int, float, str)
    return {k: v for k, v in vars(module).items() if type(v) in plain and not k.startswith("__")}


def _opaque(value: Any) -> str:
    return _file(value) if isinstance(value, Path) else _hash(cloudpickle.dumps(value))


def _may_be_data(path: Path, folder: Path) -> bool:
    try:
        if not path.is_dir():
            return path.is_file()
        around = any(place.resolve().is_relative_to(path.resolve()) for place in (folder, Path()))
        return not around and next(itertools.islice(path.rglob("*"), 10_000, None), None) is None
    except (OSError, ValueError):
        return False


def _file(path: Path) -> str:
    if path.is_dir():
        inside = sorted(p for p in path.rglob("*") if p.is_file() and not p.name.startswith(FILE))
        return digest([[p.relative_to(path).as_posix(), _file(p)] for p in inside]).hex()
    if not path.exists():
        return str(path)
    status = path.stat()
    read = _contents if status.st_size > 2**24 else _contents.__wrapped__
    return read(path.resolve(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=64)
def _contents(path: Path, modified: int, size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
