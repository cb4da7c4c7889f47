"""EXP-edit, of Kuditipudi, Thickstun, Hashimoto and Liang."""

import attrs
import numpy as np

from oracles.component import InvalidValue, number, rate, whole
from oracles.models.model import Model
from oracles.sampling import Choosing, Sampler
from oracles.strings import Floats, Generator, Symbols
from oracles.transcript import Transcript
from schemes.evidence import NOTHING, Evidence
from schemes.tokens import alignment
from schemes.tokens.gumbel import gumbel_choice
from schemes.tokens.symmetric import PValueKeys, SymmetricScheme

_ENOUGH = 3  # resampled keys that do as well, after which the p-value is clearly large
_MOST_CELLS = 2**22


@attrs.frozen(kw_only=True)
class ExpEdit(SymmetricScheme):
    """Gumbel sampling from a cyclic key of `key_length` steps, entered at a random place.

    Ver aligns the text with the key at every place, allowing insertions and deletions at the cost
    `gap` each. Its p-value is the share of up to `resamples` other keys that align as well, so it
    is never below 1 / (`resamples` + 1). Key-independent text passes with chance at most
    `false_positive_rate`. A response of at most `key_length` tokens follows the model.
    """

    name = "exp-edit"
    key_length: int = attrs.field(default=256, validator=whole(1, 2**16))
    gap: float = attrs.field(default=0.0, validator=number(0, 100))
    resamples: int = attrs.field(default=99, validator=whole(1, 10**7))
    false_positive_rate: float = attrs.field(default=0.01, validator=rate)

    def __attrs_post_init__(self) -> None:
        if 1 / (self.resamples + 1) > self.false_positive_rate:
            least = int(np.ceil(1 / self.false_positive_rate)) - 1
            raise InvalidValue(
                "resamples", f"must be at least {least:,}, or no text could pass at that rate"
            )

    def generate(self, model: Model, coins: Generator) -> "ExpEditKeys":
        return ExpEditKeys(self, model, coins)


class ExpEditKeys(PValueKeys):
    _scheme: ExpEdit

    def __init__(self, scheme: ExpEdit, model: Model, coins: Generator) -> None:
        super().__init__(model)
        self._scheme, self._prf = scheme, scheme.draw_prf(coins)
        # A state for each step of the key, and one more to seed the resampling.
        *steps, self._seed = self._prf.states(np.arange(scheme.key_length + 1)[:, None])
        self._steps = np.array(steps)

    def watermark(self, prompt: str, coins: Generator) -> Sampler:
        shift = int(coins.integers(len(self._steps)))

        def choose(distribution: Floats, transcript: Transcript) -> int:
            step = self._steps[(shift + transcript.length) % len(self._steps)]
            return gumbel_choice(distribution, self._prf.uniforms_of_all(step, len(distribution)))

        return Choosing(choose)

    def weigh(self, candidate: Symbols) -> Evidence:
        """The score is the alignment's worth for each token."""
        if not len(candidate):
            return NOTHING
        tokens, text = np.unique(candidate, return_inverse=True)
        # Text and stretch are equally long, so each match also saves two gaps.
        saved = np.float32(2 * self._scheme.gap)
        gains = (
            -np.log1p(-self._prf.uniforms(self._steps, tokens[:, None])).astype(np.float32) + saved
        )
        worth = alignment.best(gains[..., None], text)
        return Evidence(worth / len(text) - float(saved), self._resampled(gains.shape, text, worth))

    def _resampled(self, shape: tuple[int, ...], text: alignment.Indices, worth: float) -> float:
        """Besag and Clifford's p-value, which is exact though it stops early."""
        rng, total = np.random.default_rng(self._seed), self._scheme.resamples
        done, hits, size = 0, list[int](), _ENOUGH + 1
        while done < total:
            count = min(size, total - done, max(1, _MOST_CELLS // (len(text) * shape[1])))
            gains = rng.standard_exponential((*shape, count), np.float32) + np.float32(
                2 * self._scheme.gap
            )
            hits += (done + 1 + np.flatnonzero(alignment.reach(gains, text, worth))).tolist()
            if len(hits) >= _ENOUGH:
                return _ENOUGH / hits[_ENOUGH - 1]
            done, size = done + count, size * (2 if hits else 6)
        return (len(hits) + 1) / (total + 1)
