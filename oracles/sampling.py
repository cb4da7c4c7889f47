"""The sampling oracle: runs a model, lets a sampler choose each symbol, and keeps the ledger."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from oracles.component import drop_stale_fast_paths
from oracles.ledger import Ledger
from oracles.models.model import Model
from oracles.strings import Floats, Generator, Symbols, symbol_type, widen
from oracles.transcript import Transcript

_LONG, _BLOCK = 4096, 256


class Sampler(ABC):
    """Chooses the symbols of one response. A watermark is a sampler with a key."""

    def __init_subclass__(cls) -> None:
        drop_stale_fast_paths(cls, ("choose",), ("choose_bits",))

    @abstractmethod
    def choose(self, distribution: Floats, transcript: Transcript) -> int:
        """The next symbol, given the model's distribution and the response so far."""

    def choose_bits(self, chances: Floats, transcript: Transcript) -> Symbols:
        """An optional fast path: one or more of the next bits, given each one's chance of a 1."""
        bit = self.choose(np.array([1 - chances[0], chances[0]]), transcript)
        return _one_symbol(bit, 2)


def draw(weights: Floats, rng: Generator) -> int:
    """One symbol, with a chance in proportion to its weight."""
    if len(weights) <= _LONG:
        totals = weights.cumsum()
        return int(totals.searchsorted(rng.random() * totals[-1], side="right"))
    # The same symbol, found by blocks, as a running sum over all of a vocabulary is slow.
    totals = np.add.reduceat(weights, np.arange(0, len(weights), _BLOCK)).cumsum()
    point = rng.random() * totals[-1]
    block = int(totals.searchsorted(point, side="right"))
    inside = weights[block * _BLOCK : (block + 1) * _BLOCK].cumsum()
    rest = min(point - (totals[block - 1] if block else 0), np.nextafter(inside[-1], 0))
    return block * _BLOCK + int(inside.searchsorted(rest, side="right"))


class PlainSampler(Sampler):
    """Samples from the model as it is: the paper's Q-bar."""

    def __init__(self, coins: Generator) -> None:
        self._coins = coins

    def choose(self, distribution: Floats, transcript: Transcript) -> int:
        return draw(distribution, self._coins)

    def choose_bits(self, chances: Floats, transcript: Transcript) -> Symbols:
        return (self._coins.random(len(chances)) < chances).view(np.uint8)


class Choosing(Sampler):
    """A sampler made from its one function."""

    def __init__(self, choose: Callable[[Floats, Transcript], int]) -> None:
        self._choose = choose

    def choose(self, distribution: Floats, transcript: Transcript) -> int:
        return self._choose(distribution, transcript)


class Shelf(Protocol):
    """The place where one whole response is kept, for whoever would write the same."""

    def take(self, transcript: Transcript) -> bool:
        """If it is there, fill the transcript, and move coins and keys on as writing it did."""

    def put(self, transcript: Transcript) -> None: ...


class SamplingOracle:
    """Answers prompts with responses of `length` symbols, each made only when it is revealed."""

    __slots__ = (
        "_chances",
        "_length",
        "_model",
        "_new",
        "_sampler",
        "_shelf",
        "_shelves",
        "_state",
        "ledger",
        "left",
    )

    def __init__(
        self,
        model: Model,
        length: int,
        new_sampler: Callable[[str], Sampler],
        shelves: Callable[[str, int], Shelf | None] | None = None,
    ) -> None:
        self._model, self._length, self._new = model, length, new_sampler
        self._shelves = shelves
        self.ledger = Ledger(model.alphabet)
        self.left = 0
        """How many symbols of the newest response are still to come."""

    def open(self, prompt: str, whole: bool = False) -> Transcript:
        """Complete the current response, then start the next; `whole` if it is read at once."""
        if self.left:
            self.extend(self.left)
        self._chances = self._model.chances(prompt, self._length)
        if self._chances is not None and self._model.end_symbols:
            self._chances = None  # a response that may end has to be made symbol by symbol
        self._shelf = None
        if whole and self._shelves and self._chances is None:  # the fast path beats a look-up
            self._shelf = self._shelves(prompt, self._length)
        if self._shelf is None:
            self._sampler = self._new(prompt)
        self._state: Any = self._model.start(prompt) if self._chances is None else None
        self.left = self._length
        return self.ledger.open(prompt)

    def extend(self, count: int) -> Symbols:
        """Add up to `count` symbols to the current response, and return a copy of them."""
        transcript = self.ledger.transcripts[-1]
        if self._shelf and self._shelf.take(transcript):
            self.left, self._shelf = 0, None
            self._model.note_response(transcript)
            return widen(transcript.symbols)
        if self._shelf:
            self._sampler = self._new(transcript.prompt)
        stop = transcript.length + min(count, self.left)
        pieces = []
        while transcript.length < stop and self.left:
            if self._chances is None:
                symbols = self._step(transcript)
            else:
                chances = self._chances[transcript.length : stop]
                symbols = self._sampler.choose_bits(chances, transcript)
                if not 0 < len(symbols) <= len(chances):
                    raise ValueError(f"asked for 1 to {len(chances)} bits, got {len(symbols)}")
                symbols = symbols.astype(np.uint8, copy=False)
                transcript.append(symbols, chances[: len(symbols)])
                self.left -= len(symbols)
            pieces.append(symbols)
        if len(pieces) == 1:
            return widen(pieces[0])
        return np.concatenate(pieces, dtype=np.int64) if pieces else np.empty(0, np.int64)

    def _step(self, transcript: Transcript) -> Symbols:
        model = self._model
        distribution = model.checked_distribution(self._state)
        symbols = _one_symbol(self._sampler.choose(distribution, transcript), model.alphabet)
        transcript.append(symbols, np.array([model.mass(distribution)]), distribution[symbols])
        self.left = 0 if symbols.item() in model.end_symbols else self.left - 1
        if self.left:
            self._state = model.advance(self._state, int(symbols[0]))
            return symbols
        model.note_response(transcript)
        if self._shelf:
            self._shelf.put(transcript)
            self._shelf = None
        return symbols


def respond(model: Model, prompt: str, length: int, sampler: Sampler) -> Symbols:
    """One response, off the record."""
    oracle = SamplingOracle(model, length, lambda _: sampler)
    oracle.open(prompt)
    return oracle.extend(length)


def _one_symbol(symbol: object, alphabet: int) -> Symbols:
    if not isinstance(symbol, int | np.integer | np.bool_) or not 0 <= int(symbol) < alphabet:
        raise ValueError(
            f"choose must return one symbol from 0 to {alphabet - 1}, not {symbol!r:.60}"
        )
    return np.array([symbol], symbol_type(alphabet))
