"""The files and folders that a component names."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from oracles.file_digest import file_digest

from ..configs.describing import digest
from ..storage.store import FILE

_MOST_FILES = 10_000


def content(path: Path) -> str:
    """A digest of a file or a folder, wherever it lies."""
    if path.is_dir():
        inside = sorted(p for p in path.rglob("*") if p.is_file() and not p.name.startswith(FILE))
        return digest([[p.relative_to(path).as_posix(), content(p)] for p in inside]).hex()
    return file_digest(path) if path.is_file() else str(path)


def named_by(texts: Iterable[str], folder: Path) -> Iterator[Path]:
    """What these texts would name as paths, from the config's `folder` or the current one."""
    for text in sorted(texts):
        if 0 < len(text) < 4096:
            yield from (path for path in (folder / text, Path(text)) if _may_be_data(path, folder))


def _may_be_data(path: Path, folder: Path) -> bool:
    try:
        if not path.is_dir():
            return path.is_file()
        around = any(place.resolve().is_relative_to(path.resolve()) for place in (folder, Path()))
        return (
            not around and next(itertools.islice(path.rglob("*"), _MOST_FILES, None), None) is None
        )
    except (OSError, ValueError):
        return False
