"""What happened in a trial beside who won, so that no wins can be told from nothing tested."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from games.referee import Claim
    from games.setting import Setting


class Record:
    """The referee's notes on one trial. They are of use if it had just one of the `rounds`.

    Where no string is submitted, `engaged` says whether the adversary gave an answer, or if the
    game takes none, prompted every provider.
    """

    __slots__ = ("claim", "engaged", "rounds", "setting")

    def __init__(self) -> None:
        self.setting: Setting | None = None
        self.claim: Claim | None = None
        self.rounds = 0
        self.engaged = False
