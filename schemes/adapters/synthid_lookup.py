"""The SynthID-Text processor of `transformers`, with a faster way to its own g-values."""

import contextlib
from functools import cache, cached_property
from typing import Any

import numpy as np


@cache
def quickened(original: type[Any]) -> type[Any]:
    """A subclass that gives the same scores bit for bit, or the original if it does not.

    The hash and the tournament stay the library's. What goes is `vmap`, where broadcasting will do,
    and a slow way to read a table. On a small vocabulary those two take most of the time.
    """
    import torch

    class Quickened(original):  # type: ignore[misc]
        def _compute_keys(self, contexts: Any, tokens: Any) -> tuple[Any, Any]:
            of_contexts = self.accumulate_hash(torch.ones_like(contexts[:, 0]), contexts)
            of_tokens = self.accumulate_hash(of_contexts[:, None], tokens[..., None])
            # Depth goes first in memory, as the tournament reads one layer at a time.
            layers = self.accumulate_hash(of_tokens, self.keys[:, None, None, None])
            return layers.permute(1, 2, 0), of_contexts

        @cached_property
        def _small_table(self) -> Any:
            return self.sampling_table.numpy().astype(np.uint8)

        def sample_g_values(self, hashes: Any) -> Any:
            table = self._small_table  # its length is a power of two
            layers = table.take(hashes.numpy().transpose(2, 0, 1) & (len(table) - 1))
            return torch.from_numpy(layers.astype(np.int64).transpose(1, 2, 0))

        def update_scores(self, scores: Any, g_values: Any) -> Any:
            return super().update_scores(scores, g_values.to(scores.dtype))

    with contextlib.suppress(Exception):  # another version may be built another way
        if torch.equal(_sample_of_scores(Quickened), _sample_of_scores(original)):
            return Quickened
    return original


def _sample_of_scores(cls: type[Any]) -> Any:
    import torch

    processor = cls(
        ngram_len=3,
        keys=[7, 60_000, 11],
        sampling_table_size=2**16,
        sampling_table_seed=5,
        context_history_size=8,
        device="cpu",
    )
    tokens, scores = torch.tensor([[9, 4, 77, 4, 77, 3]]), torch.arange(100.0).sin()[None]
    return torch.cat([processor(tokens[:, :end], scores) for end in range(1, 7)])
