"""A watermarking scheme: (Gen, Wat, Ver)."""

from abc import ABC, abstractmethod

from oracles.component import Component
from oracles.models.model import Model
from oracles.sampling import Sampler
from oracles.strings import Generator, Symbols


class Keys(ABC):
    """One draw of (pk, sk), with the algorithms that use them."""

    @abstractmethod
    def watermark(self, prompt: str, coins: Generator) -> Sampler:
        """Wat: a fresh sampler for one response."""

    @abstractmethod
    def verify(self, candidate: Symbols) -> bool:
        """Ver: whether a string of any length is watermarked. It has no ledger to look at."""

    def public_key(self, coins: Generator) -> object:
        """What a white-box adversary gets. Anything random in it uses the adversary's `coins`."""
        raise NotImplementedError(f"{type(self).__name__} defines no public_key")

    @property
    def codewords_issued(self) -> int:
        """For keys that count what they write. A reused response moves the count on."""
        return 0

    def set_codewords_issued(self, count: int) -> None:  # noqa: B027
        """Write this along with `codewords_issued`."""


class Scheme(Component):
    """A watermarking scheme. Its fields are public. Write `generate`."""

    @abstractmethod
    def generate(self, model: Model, coins: Generator) -> Keys:
        """Gen: fresh keys, drawn from `coins` alone."""

    def check(self, model: Model) -> None:
        """Raise `InvalidValue` if the scheme cannot watermark this model."""

    @property
    def block_length(self) -> int | None:
        """How many symbols carry one codeword, if the scheme works in blocks."""
        return None

    @property
    def candidate_length(self) -> int | None:
        """The length of the strings that Ver is about, if it has one."""
        return None
