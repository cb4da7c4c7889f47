"""Watermarking with a zero-bit pseudorandom code."""

import attrs
import numpy as np

from oracles.models.model import Model
from oracles.sampling import Sampler
from oracles.strings import Generator, Symbols, sides_of
from schemes.coded import CodedKeys, CodedScheme
from schemes.codes.code import Code, CodeKey
from schemes.embedding import BlockEmbedder

_EMPTY = np.empty(0, np.uint8)


class ZeroBitKeys(CodedKeys):
    def watermark(self, prompt: str, coins: Generator) -> Sampler:
        n = self._scheme.block_length
        return BlockEmbedder(n, lambda _: self._code.encode(_EMPTY, coins), coins)

    def accepts(self, candidate: Symbols) -> bool:
        return self._code.decode(sides_of(candidate, self._alphabet)) is not None


@attrs.frozen
class PrcWatermark(CodedScheme):
    """Embed a fresh codeword of `prc` in each block; Ver accepts a block that decodes.

    With `sliding`, Ver accepts a longer string if any of its windows decodes. The code's
    false-positive rate then holds for each window, so k windows have up to k times that rate.
    """

    name = "prc-watermark"
    prc: Code
    sliding: bool = False

    def keys_around(self, code: CodeKey, model: Model, coins: Generator) -> ZeroBitKeys:
        return ZeroBitKeys(self, code, model)
