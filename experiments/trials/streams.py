"""Each trial's randomness, from the point's key and the trial's number alone."""

import hashlib
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from games.game import Trial
from games.record import Record
from games.story import Story

_LOW = 2**128 - 1


class Streams:
    """Two generators that are set anew for each trial, which is far cheaper than making them.

    Their states are separate parts of one hash, so neither says anything about the other.
    """

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._challenger, self._adversary = _Stream(), _Stream()
        self.record = Record()
        self._trial = Trial(
            self._challenger.generator, self._adversary.generator, None, self.record
        )

    def trial(self, number: int, story: Story | None = None) -> Trial:
        bits = int.from_bytes(hashlib.blake2b(self._key + number.to_bytes(8)).digest())
        self._challenger.restart(bits >> 256)
        self._adversary.restart(bits)
        self.record.setting = self.record.claim = None
        return self._trial if story is None else self._trial._replace(story=story)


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
