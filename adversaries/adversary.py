"""The adversary: one method to write."""

from abc import abstractmethod
from typing import Any, ClassVar

from games.setting import Setting
from games.view import View
from oracles.component import Component, InvalidValue

Fields = dict[str, Any]

_SUBMISSIONS = {
    "string": "a string",
    "guess": "a guess of the world",
    "signature": "a message with its signature",
    "nothing": "nothing",
}


class Adversary(Component):
    """An attack. Write `play`; take all randomness from `view.rng`, and keep no state.

    Setting `needs` (oracles) and `submits` (kinds of answer) is optional. It turns a misfit with
    the game into an error before the first trial. `audit_questions` names what it attacks in an
    audit, such as "edits" or "spoofing".
    """

    needs: ClassVar[tuple[str, ...]] = ()
    submits: ClassVar[tuple[str, ...]] = tuple(_SUBMISSIONS)
    audit_questions: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def play(self, view: View) -> None:
        """Query the view's oracles, and answer with `view.submit`."""

    def check(self, setting: Setting) -> None:
        """Raise `InvalidValue` if this adversary's fields do not suit the game."""

    @classmethod
    def audit_fields(cls, question: str, setting: Setting) -> list[Fields]:
        """How it scales: the fields of each copy that an audit plays, to suit the setting.

        Outside its `audit_questions`, `question` is the name of one of the paper's games.
        """
        return [{}]

    def distinct_trials(self, setting: Setting, asked: int) -> int:
        """How many of the trials are observations of their own, if later ones would be repeats."""
        return asked

    def misfit(self, problem: str) -> InvalidValue:
        """The error for `check` to raise when no single field is at fault."""
        return InvalidValue("name", f'"{self.label()}" does not fit this game: {problem}')


def check_fit(adversary: Adversary, setting: Setting, key: str) -> None:
    """Raise `InvalidValue`, under `key`, unless the adversary can play in the setting."""
    try:
        if isinstance(adversary.needs, str) or not set(adversary.submits) <= _SUBMISSIONS.keys():
            kinds = ", ".join(map(repr, _SUBMISSIONS))
            raise InvalidValue(
                "name", f"needs must be a tuple of oracles, and submits one of {kinds}"
            )
        if setting.submission not in adversary.submits:
            own = " or ".join(_SUBMISSIONS[kind] for kind in adversary.submits)
            wanted = _SUBMISSIONS[setting.submission]
            raise adversary.misfit(f"it submits {own}, and {setting.game} takes {wanted}")
        for oracle in adversary.needs:
            if oracle not in setting.grants:
                can_mend = oracle == "public_key" and "verify" in setting.grants
                mend = "; set game.white_box = true" if can_mend else ""
                raise adversary.misfit(f"it needs view.{oracle}, which {setting.game} lacks{mend}")
        _check_room(adversary, setting)
        adversary.check(setting)
    except InvalidValue as error:
        raise error.under(key) from None


def _check_room(adversary: Adversary, setting: Setting) -> None:
    """Refuse a field `prompt` that leaves the model too little room for a response."""
    if isinstance(prompt := getattr(adversary, "prompt", None), str) and "sample" in setting.grants:
        room = setting.model.max_response_length(prompt)
        if room is not None and setting.response_length > room:
            raise InvalidValue(
                "prompt",
                f"leaves room for {room:,} tokens within the model's limit, and response_length = "
                f"{setting.response_length:,}",
            )
