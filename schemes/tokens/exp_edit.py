"""EXP-edit, of Kuditipudi, Thickstun, Hashimoto and Liang."""

import attrs
import numpy as np

from oracles.component import InvalidValue, number, rate, whole
from oracles.models.model import Model
from oracles.sampling import Choosing, Sampler
from oracles.strings import Floats, Generator, Symbols
from oracles.transcript import Transcript
from schemes.evidence import NOTHING, Evidence
from schemes.tokens.gumbel import gumbel_choice
from schemes.tokens.symmetric import PValueKeys, SymmetricScheme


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
        from schemes.tokens import alignment, resampling

        if not len(candidate):
            return NOTHING
        scheme = self._scheme
        tokens, text = np.unique(candidate, return_inverse=True)
        levels = self._prf.uniforms(self._steps, tokens[:, None]) * resampling.LEVELS
        worth = alignment.best(resampling.gains_of(levels.astype(np.uint16), scheme.gap), text)
        others = resampling.Resampling(
            tuple(self._seed.tolist()), scheme.resamples, scheme.key_length, scheme.gap
        )
        return Evidence(worth / len(text) - 2 * scheme.gap, others.p_value(text, worth))
