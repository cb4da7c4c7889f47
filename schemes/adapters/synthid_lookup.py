"""The SynthID-Text processor of `transformers`, with a faster way to its own g-values."""

import contextlib
from functools import cache
from typing import Any

from oracles.extras import require


@cache
def quickened(original: type[Any]) -> type[Any]:
    """A subclass that gives the same results bit for bit, or the original if it does not.

    The hash and the tournament stay the library's. What goes is `vmap`, where broadcasting will do,
    and a slow way to read a table. On a small vocabulary those two take most of the time.
    """
    torch = require("torch", "llm", "synthid-text")

    class Quickened(original):  # type: ignore[misc]
        def _compute_keys(self, contexts: Any, tokens: Any) -> tuple[Any, Any]:
            of_contexts = self.accumulate_hash(torch.ones_like(contexts[:, 0]), contexts)
            of_tokens = self.accumulate_hash(of_contexts[:, None], tokens[..., None])
            # Depth goes first in memory, as the tournament reads one layer at a time.
            layers = self.accumulate_hash(of_tokens, self.keys[:, None, None, None])
            return layers.permute(1, 2, 0), of_contexts

        def compute_ngram_keys(self, ngrams: Any) -> Any:
            if ngrams.shape[2:] != (self.ngram_len,):
                return super().compute_ngram_keys(ngrams)  # for its error
            of_ngrams = self.accumulate_hash(torch.ones_like(ngrams[..., 0]), ngrams)
            return self.accumulate_hash(of_ngrams[..., None], self.keys[:, None])

        def sample_g_values(self, hashes: Any) -> Any:
            table = self.sampling_table.numpy()
            if len(table).bit_count() != 1:  # only for a power of two is a remainder a mask
                return super().sample_g_values(hashes)
            layers = table.take(hashes.numpy().transpose(2, 0, 1) & (len(table) - 1))
            return torch.from_numpy(layers.transpose(1, 2, 0))

        def update_scores(self, scores: Any, g_values: Any) -> Any:
            return super().update_scores(scores, g_values.to(scores.dtype))

        def __reduce__(self) -> tuple[Any, ...]:
            """Another process cannot find this class, and gets the original."""
            return object.__new__, (original,), vars(self)

    with contextlib.suppress(Exception):  # another version may be built another way
        if all(map(torch.equal, _sample_of_results(Quickened), _sample_of_results(original))):
            return Quickened
    return original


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
