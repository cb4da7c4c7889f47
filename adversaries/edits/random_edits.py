"""Random substitutions, insertions and deletions."""

import attrs
import numpy as np

from adversaries.adversary import Adversary
from adversaries.requirements import need_length, need_samples
from games.setting import Setting
from games.view import View
from oracles.component import InvalidValue, whole
from oracles.strings import random_string, substitute


@attrs.frozen(kw_only=True)
class RandomEdits(Adversary):
    """Make `deletions`, `substitutions` and `insertions` at random places of a response's block.

    The result is within their sum in edit distance. New symbols are uniformly random.
    """

    name = "random-edits"
    needs = ("sample",)
    submits = ("string",)
    substitutions: int = attrs.field(default=0, validator=whole(0))
    insertions: int = attrs.field(default=0, validator=whole(0))
    deletions: int = attrs.field(default=0, validator=whole(0))
    prompt: str = ""

    def check(self, setting: Setting) -> None:
        need_samples(self, setting, 1)
        need_length(self, setting, length := setting.candidate_length)
        if self.deletions + self.substitutions > length:
            raise InvalidValue("deletions", f"with the substitutions, must be at most {length}")

    def play(self, view: View) -> None:
        rng, alphabet = view.rng, view.model.alphabet
        text = view.sample(self.prompt)[: view.setting.candidate_length]
        text = np.delete(text, rng.choice(len(text), min(self.deletions, len(text)), replace=False))
        text = substitute(text, min(self.substitutions, len(text)), alphabet, rng)
        places = rng.integers(0, len(text) + 1, self.insertions)
        view.submit(np.insert(text, places, random_string(self.insertions, alphabet, rng)))
