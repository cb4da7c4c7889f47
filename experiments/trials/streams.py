"""Each trial's randomness, from the point's key and the trial's number alone."""

import hashlib
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from games.game import Library, Trial
from games.record import Record
from games.story import Story

_LOW = 2**128 - 1


class Streams:
    """Two generators that are set anew for each trial, which is far cheaper than making them.

    Their states are separate parts of hashes, so neither says anything about the other. With a
    `paired_key`, the challenger's comes from that, and a third generator picks the hidden world.
    """

    def __init__(
        self, key: bytes, paired_key: bytes | None = None, library: Library | None = None
    ) -> None:
        self._key, self._paired_key = key, paired_key
        self._challenger, self._adversary = _Stream(), _Stream()
        self._world = _Stream() if paired_key else None
        self.record = Record()
        self._trial = Trial(
            self._challenger.generator,
            self._adversary.generator,
            record=self.record,
            world_coins=self._world.generator if self._world else None,
            library=library,
        )

    def trial(self, number: int, story: Story | None = None) -> Trial:
        bits = _hash(self._key, number)
        self._adversary.restart(bits)
        if self._paired_key and self._world:
            bits = _hash(self._paired_key, number)
            self._world.restart(bits)
        self._challenger.restart(bits >> 256)
        record = self.record
        record.number, record.rounds, record.claim, record.notes = number, 0, None, None
        return self._trial if story is None else self._trial._replace(story=story)


def _hash(key: bytes, number: int) -> int:
    return int.from_bytes(hashlib.blake2b(key + number.to_bytes(8)).digest())


class _Stream(ISpawnableSeedSequence):
    def __init__(self) -> None:
        self._source = np.random.PCG64DXSM(self)  # type: ignore[arg-type]
        self.generator = np.random.Generator(self._source)
        self._state: Any = self._source.state

    def restart(self, bits: int) -> None:
        self._state["state"] = {"state": bits & _LOW, "inc": (bits >> 128) & _LOW | 1}
        self._source.state = self._state

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return np.ones(n_words, dtype)  # replaced before the first draw

    def spawn(self, n_children: int) -> Any:
        # Drawn from the stream itself, so that `rng.spawn` carries nothing between trials.
        return np.random.SeedSequence(self._source.random_raw(4).tolist()).spawn(n_children)
