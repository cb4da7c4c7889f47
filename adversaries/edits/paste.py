"""A response spliced into other text."""

import itertools
from typing import Literal

import attrs
import numpy as np

from adversaries.adversary import Adversary, Fields
from adversaries.requirements import need_samples
from games.setting import Setting
from games.view import View
from oracles.component import InvalidValue, one_of, whole
from oracles.models.model import Model
from oracles.sampling import PlainSampler, respond
from oracles.strings import Generator, Symbols
from oracles.texts import documentation


@attrs.frozen(kw_only=True)
class Paste(Adversary):
    """Put the first `keep` symbols of a response, by default all, inside unwatermarked text.

    That text is `padding` symbols from the plain model, cut at a random place. With
    `filler = "human"` it comes from Python's documentation, and the model need not write it.
    """

    name = "paste"
    needs = ("sample",)
    submits = ("string",)
    audit_questions = ("edits",)
    padding: int = attrs.field(default=100, validator=whole(1))
    keep: int | None = attrs.field(default=None, validator=whole(0))
    prompt: str = ""
    filler: Literal["model", "human"] = attrs.field(
        default="model", validator=one_of("model", "human")
    )

    @classmethod
    def audit_fields(cls, question: str, setting: Setting) -> list[Fields]:
        filler = {"filler": "human"} if setting.model.is_costly() else {}
        return [{"padding": setting.response_length, **filler}]

    def fingerprint(self) -> str:
        return documentation.fingerprint() if self.filler == "human" else ""

    def check(self, setting: Setting) -> None:
        need_samples(self, setting, 1)
        if self.filler == "human" and not len(
            setting.model.encode_any(documentation.passages()[0])
        ):
            raise InvalidValue("filler", "the model finds no token in human text")

    def play(self, view: View) -> None:
        prompt, model, rng = self.prompt or view.prompt, view.model, view.rng
        if self.filler == "human":
            other = _human_text(model, self.padding, rng)
        else:
            other = respond(model, prompt, self.padding, PlainSampler(rng))
        place = rng.integers(len(other) + 1)
        view.submit(np.insert(other, place, view.sample(prompt)[: self.keep]))


def _human_text(model: Model, length: int, rng: Generator) -> Symbols:
    """Passages in their order, from a random one on."""
    passages = documentation.passages()
    first, symbols = int(rng.integers(len(passages))), list[int]()
    for passage in itertools.cycle(passages[first:] + passages[:first]):
        symbols += model.encode_any(f" {passage}" if symbols else passage).tolist()
        if len(symbols) >= length:
            break
    return np.array(symbols[:length], np.int64)
