"""What happened in a trial beside who won, so that no wins can be told from nothing tested."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from games.referee import Claim
    from games.setting import Setting


RESERVED_NOTES = (
    "experiment", "point", "trial", "won", "submitted", "attributed", "accepted", "score",
    "p_value",
)  # fmt: skip
"""The columns that every stored trial has."""


class Record:
    """The referee's notes on one trial. They are of use if it had just one of the `rounds`.

    Where no string is submitted, `engaged` says whether the adversary gave an answer, or if the
    game takes none, prompted every provider. `notes` has numbers to store under their names, with
    the claim's score and p-value if it `wants_scores`.
    """

    __slots__ = ("claim", "engaged", "notes", "number", "rounds", "setting", "wants_scores")

    def __init__(self) -> None:
        self.setting: Setting | None = None
        self.claim: Claim | None = None
        self.number = self.rounds = 0
        self.wants_scores = False
        self.notes: dict[str, float] | None = None
        self.engaged = False

    def note(self, **numbers: float) -> None:
        self.notes = (self.notes or {}) | numbers
