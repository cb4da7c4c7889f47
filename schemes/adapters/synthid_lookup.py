"""The SynthID-Text processor of `transformers`, with a faster way to its own results."""

import contextlib
from functools import cache
from typing import Any

import numpy as np

from oracles.extras import require

_MULTIPLIER = 6364136223846793005


@cache
def quickened(original: type[Any]) -> type[Any]:
    """A subclass that gives the same results bit for bit, or the original if it does not.

    The table, the keys and the memory of contexts stay the library's. Its hash and its tournament
    are many small PyTorch calls, which on a small vocabulary take most of an audit's time.
    """
    torch = require("torch", "llm", "synthid-text")

    class Quickened(original):  # type: ignore[misc]
        _narrowed_from: Any = None

        def _compute_keys(self, contexts: Any, tokens: Any) -> tuple[Any, Any]:
            of_contexts = _hashed(1, *contexts.numpy().T)
            of_tokens = _hashed(of_contexts[:, None], tokens.numpy())
            # The last step is multiplied out. Depth goes first, as the tournament reads by layers.
            layers = of_tokens * _MULTIPLIER + _hashed(0, self.keys.numpy())[:, None, None]
            return torch.from_numpy(layers.transpose(1, 2, 0)), torch.from_numpy(of_contexts)

        def compute_ngram_keys(self, ngrams: Any) -> Any:
            if ngrams.shape[2:] != (self.ngram_len,):
                return super().compute_ngram_keys(ngrams)  # for its error
            of_ngrams = _hashed(1, *ngrams.numpy().transpose(2, 0, 1))
            return torch.from_numpy(_hashed(of_ngrams[..., None], self.keys.numpy()))

        def sample_g_values(self, hashes: Any) -> Any:
            if self._narrowed_from is not self.sampling_table:  # bytes fit the CPU's cache
                self._narrowed_from = self.sampling_table
                self._narrowed = self.sampling_table.numpy().astype(np.int8)
            table = self._narrowed
            if len(table).bit_count() != 1:  # only for a power of two is a remainder a mask
                return super().sample_g_values(hashes)
            layers = table.take(hashes.numpy().transpose(2, 0, 1) & (len(table) - 1))
            return torch.from_numpy(layers.transpose(1, 2, 0))

        def compute_g_values(self, input_ids: Any) -> Any:
            return super().compute_g_values(input_ids).long()

        def update_scores(self, scores: Any, g_values: Any) -> Any:
            if scores.dtype != torch.float32 or scores.requires_grad:
                return super().update_scores(scores, g_values)
            # Products are the same in NumPy, whose calls cost less. Sums round in another order.
            chances, weighed = torch.softmax(scores, dim=1), torch.empty(scores.shape)
            mass = torch.empty(len(scores), 1)
            chances_np, weighed_np, mass_np = chances.numpy(), weighed.numpy(), mass.numpy()
            layers = g_values.numpy().transpose(2, 0, 1).astype(np.float32)
            for layer, raised in zip(layers, 1 + layers, strict=True):
                np.multiply(layer, chances_np, out=weighed_np)
                torch.sum(weighed, 1, keepdim=True, out=mass)
                chances_np *= raised - mass_np
            lowest = torch.finfo(torch.float32).min
            return chances.log().nan_to_num(nan=lowest, posinf=lowest, neginf=lowest)

        def __reduce__(self) -> tuple[Any, ...]:
            """Another process cannot find this class, and gets the original."""
            return object.__new__, (original,), vars(self)

    with contextlib.suppress(Exception):  # another version may be built another way
        if all(map(torch.equal, _sample_of_results(Quickened), _sample_of_results(original))):
            return Quickened
    return original


def _hashed(start: Any, *items: Any) -> Any:
    """A step of a linear congruential generator for each array, modulo 2^64."""
    state = start
    for item in items:
        state = np.add(state, item, dtype=np.int64)
        state *= _MULTIPLIER
        state += 1
    return state


def _sample_of_results(cls: type[Any]) -> list[Any]:
    torch = require("torch", "llm", "synthid-text")

    processor = cls(
        ngram_len=3,
        keys=[7, 60_000, 11],
        sampling_table_size=2**16,
        sampling_table_seed=5,
        context_history_size=8,
        device="cpu",
    )
    tokens, scores = torch.tensor([[9, 4, 77, 4, 77, 3]]), torch.arange(100.0).sin()[None]
    written = [processor(tokens[:, :end], scores) for end in range(1, 7)]
    return [*written, processor.compute_g_values(tokens)]
