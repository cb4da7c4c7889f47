"""What the schemes share that score each token by a PRF of the few tokens before it."""

from abc import abstractmethod

import attrs
import numpy as np

from oracles.models.model import Model
from oracles.sampling import Choosing, Sampler
from oracles.strings import Floats, Generator, Symbols, windows
from oracles.transcript import Transcript
from schemes.tokens.symmetric import SymmetricKeys, SymmetricScheme
from schemes.tokens.token_prf import TokenPrf


@attrs.frozen(kw_only=True)
class WindowedScheme(SymmetricScheme):
    """Ver scores each distinct window of `context` + 1 tokens once.

    On text that is independent of the key those scores are independent and uniform, whatever the
    text. So an exact tail makes `false_positive_rate` a true bound.
    """

    context: int
    false_positive_rate: float

    @abstractmethod
    def choose(self, distribution: Floats, uniforms: Floats, coins: Generator) -> int:
        """The next token, given every token's number under the current context."""

    @abstractmethod
    def p_value(self, uniforms: Floats) -> float:
        """The chance that independent uniform numbers look at least as watermarked as these."""

    def generate(self, model: Model, coins: Generator) -> "WindowedKeys":
        return WindowedKeys(self, model, coins)


class WindowedKeys(SymmetricKeys):
    def __init__(self, scheme: WindowedScheme, model: Model, coins: Generator) -> None:
        super().__init__(model)
        self._scheme, self._prf = scheme, TokenPrf(coins)

    def watermark(self, prompt: str, coins: Generator) -> Sampler:
        scheme, prf, alphabet = self._scheme, self._prf, self._model.alphabet
        # The filler is no token, or a response could repeat the opening context at once, and loop.
        lead = self.lead_in(prompt, scheme.context, filler=alphabet)

        def choose(distribution: Floats, transcript: Transcript) -> int:
            recent = np.concatenate(
                [lead, transcript.symbols[max(0, transcript.length - scheme.context) :]]
            )
            state = prf.states(recent[None, len(recent) - scheme.context :])
            return scheme.choose(distribution, prf.uniforms_of_all(state[0], alphabet), coins)

        return Choosing(choose)

    def p_value(self, candidate: Symbols) -> float:
        if len(candidate) <= self._scheme.context:
            return 1.0
        grams = np.unique(windows(candidate, self._scheme.context + 1), axis=0)
        return self._scheme.p_value(
            self._prf.uniforms(self._prf.states(grams[:, :-1]), grams[:, -1])
        )

    def verify(self, candidate: Symbols) -> bool:
        return self.p_value(candidate) <= self._scheme.false_positive_rate
