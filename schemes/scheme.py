"""A watermarking scheme: (Gen, Wat, Ver)."""

from abc import ABC, abstractmethod
from functools import cached_property
from numbers import Real
from typing import Self

import numpy as np

from oracles.component import Component
from oracles.models.model import Model
from oracles.sampling import Sampler
from oracles.strings import Generator, Symbols
from schemes.evidence import Evidence


class Keys(ABC):
    """One draw of (pk, sk), with the algorithms that use them."""

    @abstractmethod
    def watermark(self, prompt: str, coins: Generator) -> Sampler:
        """Wat: a fresh sampler for one response."""

    @abstractmethod
    def verify(self, candidate: Symbols) -> bool:
        """Ver: whether a string of any length is watermarked. It has no ledger to look at."""

    def score(self, candidate: Symbols) -> float | None:
        """Optional: a number that is higher for a string that looks more watermarked."""
        return None

    def p_value(self, candidate: Symbols) -> float | None:
        """Optional: the chance of such a score on a string that is independent of the key."""
        return None

    def public_key(self, coins: Generator) -> object:
        """What a white-box adversary gets. Anything random in it uses the adversary's `coins`."""
        raise NotImplementedError(f"{type(self).__name__} defines no public_key")

    @property
    def codewords_issued(self) -> int:
        """For keys that count what they write. A reused response moves the count on."""
        return 0

    def set_codewords_issued(self, count: int) -> None:  # noqa: B027
        """Write this along with `codewords_issued`."""


class WeighingKeys(Keys):
    """Keys that work out their score and their p-value together. Write `weigh`."""

    @abstractmethod
    def weigh(self, candidate: Symbols) -> Evidence: ...

    def evidence(self, candidate: Symbols) -> Evidence:
        """`weigh`, which runs only once if several questions in a row are about one string."""
        string = np.asarray(candidate, np.int64)
        if (name := string.tobytes()) not in self._last:
            self._last.clear()
            self._last[name] = self.weigh(string)
        return self._last[name]

    @cached_property
    def _last(self) -> dict[bytes, Evidence]:
        return {}

    def score(self, candidate: Symbols) -> float | None:
        return self.evidence(candidate).score

    def p_value(self, candidate: Symbols) -> float | None:
        return self.evidence(candidate).p_value


class Scheme(Component):
    """A watermarking scheme. Its fields are public. Write `generate`."""

    @abstractmethod
    def generate(self, model: Model, coins: Generator) -> Keys:
        """Gen: fresh keys, drawn from `coins` alone."""

    def check(self, model: Model) -> None:
        """Raise `InvalidValue` if the scheme cannot watermark this model."""

    def _load_libraries(self) -> None:
        """Import or compile what is slow the first time, so that no trial is charged for it."""

    def stated_rate(self, length: int) -> float | None:
        """The most chance that Ver accepts `length` symbols that are independent of the key.

        By default it is the field `false_positive_rate`; None if the scheme promises nothing.
        """
        rate = getattr(self, "false_positive_rate", None)
        return float(rate) if isinstance(rate, Real) else None

    def without_key(self) -> Self:
        """The scheme as an adversary may see it: without any key that is fixed in it."""
        return self

    @property
    def block_length(self) -> int | None:
        """How many symbols carry one codeword, if the scheme works in blocks."""
        return None

    @property
    def candidate_length(self) -> int | None:
        """The length of the strings that Ver is about, if it has one."""
        return None
