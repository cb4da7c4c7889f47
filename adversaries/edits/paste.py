"""A response spliced into other text."""

import attrs
import numpy as np

from adversaries.adversary import Adversary, Fields
from adversaries.requirements import need_samples
from games.setting import Setting
from games.view import View
from oracles.component import whole
from oracles.sampling import PlainSampler, respond


@attrs.frozen(kw_only=True)
class Paste(Adversary):
    """Put the first `keep` symbols of a response, by default all, inside unwatermarked text.

    That text is `padding` symbols from the plain model, cut at a random place.
    """

    name = "paste"
    needs = ("sample",)
    submits = ("string",)
    audit_questions = ("edits",)
    padding: int = attrs.field(default=100, validator=whole(1))
    keep: int | None = attrs.field(default=None, validator=whole(0))
    prompt: str = ""

    @classmethod
    def audit_fields(cls, question: str, setting: Setting) -> list[Fields]:
        return [{"padding": setting.response_length}]

    def check(self, setting: Setting) -> None:
        need_samples(self, setting, 1)

    def play(self, view: View) -> None:
        other = respond(
            view.model, self.prompt or view.prompt, self.padding, PlainSampler(view.rng)
        )
        place = view.rng.integers(len(other) + 1)
        view.submit(np.insert(other, place, view.sample(self.prompt or view.prompt)[: self.keep]))
