"""Any logits processor with any detector, as a scheme."""

import contextlib
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import attrs
import numpy as np

from oracles.component import truth
from oracles.extras import require
from oracles.models.model import Model
from oracles.sampling import Choosing, Sampler, draw
from oracles.strings import Floats, Generator, Symbols
from oracles.transcript import Transcript
from schemes.tokens.symmetric import SymmetricKeys, SymmetricScheme


@attrs.frozen(kw_only=True)
class LogitsScheme(SymmetricScheme):
    """A scheme in the style of `transformers`. Write `processor` and `detector`.

    Both get the trial's `key`, an odd number below 2^31, and work on PyTorch tensors on the CPU.
    The processor's scores are the model's log-probabilities, after any temperature or cut-off.
    `vocabulary` is the number of scores, which as in `generate` includes any padding of the logits.
    """

    @abstractmethod
    def processor(self, key: int, vocabulary: int) -> Callable[[Any, Any], Any]:
        """A function of (input_ids, scores), each of one row; made anew for each response."""

    @abstractmethod
    def detector(self, key: int, vocabulary: int) -> Callable[[Any], Any]:
        """A function that says whether one row of token numbers is watermarked."""

    @property
    def min_length(self) -> int:
        """Shorter candidates are rejected unseen, and shorter prompts get zeros in front."""
        return 8

    def check(self, model: Model) -> None:
        require("torch", "llm", self.label())

    def fingerprint(self) -> str:
        found = []
        for library in ("torch", "transformers"):
            with contextlib.suppress(PackageNotFoundError):
                found.append(version(library))
        return " ".join(found)

    def generate(self, model: Model, coins: Generator) -> "LogitsKeys":
        return LogitsKeys(self, model, 2 * int(coins.integers(2**30)) + 1)


class LogitsKeys(SymmetricKeys):
    def __init__(self, scheme: LogitsScheme, model: Model, key: int) -> None:
        super().__init__(model)
        self._scheme, self.key, self._torch = scheme, key, require("torch", "llm", scheme.label())

    def watermark(self, prompt: str, coins: Generator) -> Sampler:
        torch, lead = self._torch, self.lead_in(prompt, self._scheme.min_length, filler=0)
        process = self._scheme.processor(self.key, size := self._model.logit_count)

        def choose(distribution: Floats, transcript: Transcript) -> int:
            tokens = torch.from_numpy(np.concatenate([lead, transcript.symbols]))
            with np.errstate(divide="ignore"), torch.inference_mode():
                scores = torch.full((size,), -torch.inf, dtype=torch.float32)
                scores[: len(distribution)] = torch.from_numpy(np.log(distribution))
                weights = process(tokens[None], scores[None]).double().softmax(-1).numpy().ravel()
            if weights.shape != (size,) or not np.isfinite(weights).all():
                raise ValueError(f"the processor must return one row of {size} scores, with no NaN")
            return draw(weights[: len(distribution)], coins)

        return Choosing(choose)

    @cached_property
    def _detect(self) -> Callable[[Any], Any]:
        return self._scheme.detector(self.key, self._model.logit_count)

    def verify(self, candidate: Symbols) -> bool:
        if len(candidate) < max(1, self._scheme.min_length):
            return False
        answer = self._detect(self._torch.from_numpy(candidate.astype(np.int64))[None])
        return truth(answer.item() if hasattr(answer, "item") else answer, self._scheme, "detector")
