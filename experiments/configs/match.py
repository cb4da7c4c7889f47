"""A game with its adversary, and the root of their randomness."""

from pathlib import Path

import attrs

from adversaries.adversary import Adversary
from experiments.configs.describing import describe, digest
from games.game import Game
from oracles.component import Component


@attrs.frozen
class Match:
    """Everything that decides a point's trials."""

    game: Game
    adversary: Adversary
    stream_key: bytes


def stream_key(game: Component, adversary: Component, seed: int) -> bytes:
    """The root of a point's randomness.

    It depends on names and values alone, and not on a field at its default. So a trial stays the
    same when a file moves, gains a `print`, or its class gains an option. Two points may share a
    root; whether they share counts is a stricter question, which `experiments.identity` answers.
    """

    def opaque(value: object) -> str:
        return "Path" if isinstance(value, Path) else type(value).__name__

    return digest(
        [seed, describe([game, adversary], defaults=False, opaque=opaque, only_attrs=True)]
    )
