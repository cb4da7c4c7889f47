"""What happened in a trial beside who won, so that no wins can be told from nothing tested."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from games.referee import Claim
    from games.setting import Setting


class Record:
    """The referee's notes on one trial. `setting` stays None if no referee took part."""

    __slots__ = ("claim", "sampled", "setting")

    def __init__(self) -> None:
        self.setting: Setting | None = None
        self.claim: Claim | None = None
        self.sampled = False
