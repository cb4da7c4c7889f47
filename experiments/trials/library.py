"""Responses kept during a paired run, so that each is written once on each machine.

A response is known by all that decides it: the model, the scheme, what the keys hold, the state
of the coins, the prompt and the length. One that changes its keys, as under the ideal code with
its log, is not kept, since taking it from here would leave that change out.
"""

import contextlib
import hashlib
import json
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from games.setting import Setting
from oracles.models.model import Model
from oracles.strings import Generator, symbol_type
from oracles.transcript import Transcript
from schemes.scheme import Keys

from ..identity.modules import is_common
from ..identity.survey import Survey

MAX_BYTES = 2**29
"""The most that is kept on disk. Past it, the oldest responses go."""

_ROW_BYTES = 400  # beside a response's own numbers


class Shelving(NamedTuple):
    """The name of a run's library, and the content keys of a point's model and scheme."""

    run: str
    model: str
    scheme: str


def _folder(run: str) -> Path:
    return Path(tempfile.gettempdir(), f"wmgames-{run}")


def remove(run: str) -> None:
    with contextlib.suppress(OSError):  # on a full disk, there may be no temporary folder at all
        shutil.rmtree(_folder(run), ignore_errors=True)


class Library:
    """An SQLite file that a machine's workers share. If it fails, responses are written anew."""

    def __init__(self, shelving: Shelving, setting: Setting) -> None:
        self._shelving, self._model = shelving, setting.model
        ours = is_common(type(setting.scheme).__module__)  # a user's may keep a log in itself
        self._known = [setting.model, setting.scheme] if ours else [setting.model]
        self._lock = threading.Lock()
        self._db: sqlite3.Connection | None = None

    def shelf(
        self, model: Model, keys: Keys | None, coins: Generator, prompt: str, length: int
    ) -> "_Shelf | None":
        if model is not self._model or (held := self.held_by(keys)) is None:
            return None
        scheme = None if keys is None else self._shelving.scheme
        name = [self._shelving.model, scheme, held, coins.bit_generator.state, prompt, length]
        key = hashlib.sha256(ascii(name).encode()).digest()
        return _Shelf(self, key, keys, held, coins, model.alphabet)

    def held_by(self, keys: Keys | None) -> str | None:
        """A digest of all that the keys hold, or None if some of it cannot be read."""
        if keys is None:
            return ""
        survey = Survey(keys, (), known=self._known)
        return None if survey.obstacles else survey.digest

    def get(self, key: bytes) -> tuple[bytes, str] | None:
        with self._open() as db:
            found: tuple[bytes, str] | None = db.execute(
                "SELECT numbers, after FROM responses WHERE key = ?", (key,)
            ).fetchone()
            return found
        return None

    def put(self, key: bytes, numbers: bytes, after: str) -> None:
        # A row's number is the count of bytes that were ever added, so the oldest are a range.
        with self._open() as db, db:
            db.execute("BEGIN IMMEDIATE")
            end = db.execute("SELECT coalesce(max(rowid), 0) FROM responses").fetchone()[0]
            end += len(numbers) + _ROW_BYTES
            db.execute("DELETE FROM responses WHERE rowid <= ?", (end - MAX_BYTES // 2,))
            row = (end, key, numbers, after)
            db.execute(
                "INSERT OR IGNORE INTO responses (rowid, key, numbers, after) VALUES (?,?,?,?)", row
            )

    @contextlib.contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._lock, contextlib.suppress(sqlite3.Error):
            if self._db is None:
                self._db = _connect(self._shelving.run)
            yield self._db


def _connect(run: str) -> sqlite3.Connection:
    def connect(place: Path | str) -> sqlite3.Connection:
        db = sqlite3.connect(place, timeout=10, isolation_level=None, check_same_thread=False)
        db.execute("PRAGMA synchronous = OFF")
        db.execute(
            "CREATE TABLE IF NOT EXISTS responses (key BLOB UNIQUE, numbers BLOB, after TEXT)"
        )
        return db

    try:
        (folder := _folder(run)).mkdir(mode=0o700, exist_ok=True)
        return connect(folder / "responses.sqlite")
    except (OSError, sqlite3.Error):
        return connect(":memory:")


class _Shelf:
    def __init__(
        self,
        library: Library,
        key: bytes,
        keys: Keys | None,
        held: str,
        coins: Generator,
        alphabet: int,
    ) -> None:
        self._library, self._key, self._coins, self._alphabet = library, key, coins, alphabet
        self._keys, self._held = keys, held
        self._issued = keys.codewords_issued if keys else 0

    def take(self, transcript: Transcript) -> bool:
        if (found := self._library.get(self._key)) is None:
            return False
        symbols, masses, probabilities = np.frombuffer(found[0]).reshape(3, -1)
        transcript.append(symbols.astype(symbol_type(self._alphabet)), masses, probabilities)
        self._coins.bit_generator.state, issued = json.loads(found[1])
        if self._keys:
            self._keys.set_codewords_issued(issued)
        return True

    def put(self, transcript: Transcript) -> None:
        keys, issued = self._keys, 0
        if keys:
            issued = keys.codewords_issued
            keys.set_codewords_issued(self._issued)
            unchanged = self._library.held_by(keys) == self._held
            keys.set_codewords_issued(issued)
            if not unchanged:
                return
        rows = [
            transcript.symbols,
            transcript.masses,
            transcript.probabilities(0, transcript.length),
        ]
        after = json.dumps([self._coins.bit_generator.state, issued])
        self._library.put(self._key, np.array(rows, np.float64).tobytes(), after)
