"""A security definition that can be played."""

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

import attrs

from games.setting import Setting
from oracles.component import Component
from oracles.strings import Generator

if TYPE_CHECKING:
    from games.record import Record
    from games.referee import Claim
    from games.story import Story
    from games.view import View


class Player(Protocol):
    """All that a game asks of an adversary."""

    def play(self, view: "View") -> None: ...


class Trial(NamedTuple):
    """One play's two independent streams of randomness, and where to keep notes, if at all."""

    coins: Generator
    adversary_coins: Generator
    story: "Story | None" = None
    record: "Record | None" = None


class Outcome(NamedTuple):
    """Whether the adversary won, and optionally which kind of win it was."""

    won: bool
    kind: str | None = None


LOSS, WIN = Outcome(False), Outcome(True)
FALSE_POSITIVE, FALSE_NEGATIVE = Outcome(True, "false_positive"), Outcome(True, "false_negative")


@attrs.frozen(kw_only=True, slots=False)
class Game(Component):
    """A definition as an experiment. Write `describe` and `play`."""

    _definition = ("play",)
    _fast_paths = ("could_win", "why_untested")

    @abstractmethod
    def describe(self) -> Setting:
        """What the adversary is told and granted."""

    @abstractmethod
    def play(self, adversary: Player, trial: Trial) -> Outcome:
        """Play once, taking all of the challenger's randomness from `trial.coins`."""

    def could_win(self, claim: "Claim") -> bool:
        """False if this claim loses whatever Ver says of it, and so puts nothing to the test."""
        return True

    def why_untested(self) -> str:
        """The cause and the mend, for a run in which `could_win` was never true."""
        return "no submitted string could win this game."

    @cached_property
    def setting(self) -> Setting:
        return self.describe()
