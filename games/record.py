"""What happened in a trial beside who won, so that no wins can be told from nothing tested."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from games.referee import Claim
    from games.setting import Setting

NO_SCORES = (float("nan"), float("nan"))


class Record:
    """The referee's notes on one trial. They are of use if it had just one of the `rounds`.

    Where no string is submitted, `engaged` says whether the adversary gave an answer, or if the
    game takes none, prompted every provider. If it `wants_scores`, it gets the claim's score and
    p-value, with NaN for one that Ver does not give.
    """

    __slots__ = ("claim", "engaged", "rounds", "scores", "setting", "wants_scores")

    def __init__(self) -> None:
        self.setting: Setting | None = None
        self.claim: Claim | None = None
        self.rounds = 0
        self.wants_scores = False
        self.scores = NO_SCORES
        self.engaged = False
