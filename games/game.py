"""A security definition that can be played."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

import attrs

from games.record import Record, as_notes
from games.setting import Setting
from oracles.component import Component
from oracles.models.model import Model
from oracles.sampling import Shelf
from oracles.strings import Generator
from schemes.scheme import Keys

if TYPE_CHECKING:
    from games.ending import Ending
    from games.referee import Claim
    from games.story import Story
    from games.view import View


class Player(Protocol):
    """All that a game asks of an adversary."""

    def play(self, view: "View") -> None: ...


class Library(Protocol):
    """Responses that were written before, by this trial's twins at other points."""

    def shelf(
        self, model: Model, keys: Keys | None, coins: Generator, prompt: str, length: int
    ) -> Shelf | None:
        """The place of the response that would be written now; None if it can have none."""


class Trial(NamedTuple):
    """One play's two independent streams of randomness, and where to keep notes, if at all.

    In a paired run, `world_coins` keeps a game's hidden bit out of `coins`, so that all games draw
    the same keys and responses, and a `library` may spare writing those again.
    """

    coins: Generator
    adversary_coins: Generator
    story: "Story | None" = None
    record: Record | None = None
    world_coins: Generator | None = None
    library: Library | None = None

    def flip(self) -> bool:
        """The challenger's hidden, fair bit."""
        return (self.world_coins or self.coins).random() < 0.5

    def note(self, **numbers: float) -> None:
        """Keep these numbers with the trial, for the store and for the game's `margin`."""
        if self.record is not None:
            self.record.note(**as_notes(numbers))


class Outcome(NamedTuple):
    """Whether the adversary won, and optionally which kind of win it was."""

    won: bool
    kind: str | None = None


LOSS, WIN = Outcome(False), Outcome(True)
FALSE_POSITIVE, FALSE_NEGATIVE = Outcome(True, "false_positive"), Outcome(True, "false_negative")

Margin = float | tuple[float, ...]
"""How far a play was from a win; less is closer.

A tuple has conditions that must all be met. Each counts once those before it are 0 or less.
"""


@attrs.frozen(kw_only=True, slots=False)
class Game(Component):
    """A definition as an experiment. Write `describe` and `play`."""

    _definition = ("play",)
    _fast_paths = ("could_win", "is_winnable", "why_untested")

    @abstractmethod
    def describe(self) -> Setting:
        """What the adversary is told and granted."""

    @abstractmethod
    def play(self, adversary: Player, trial: Trial) -> Outcome:
        """Play once, taking all of the challenger's randomness from `trial.coins`."""

    def margin(self, ending: "Ending") -> Margin | Mapping[str, Margin]:
        """Optional, for `rare = true`: how far a lost play was from a win, or from each kind."""
        raise NotImplementedError

    def could_win(self, claim: "Claim") -> bool:
        """False if this claim loses whatever Ver says of it, and so puts nothing to the test."""
        return True

    def is_winnable(self) -> bool:
        """For a game that takes no string: False if its parameters leave no way to win."""
        return True

    def why_untested(self) -> str:
        """The cause and the mend, for a run in which no trial could have been won."""
        if self.setting.submission == "nothing":
            return "the adversary did not prompt every provider. Call view.sample on each."
        if self.setting.submission != "string":
            return "the adversary never gave an answer. Call view.submit."
        return "no submitted string could win this game."

    @cached_property
    def setting(self) -> Setting:
        return self.describe()
