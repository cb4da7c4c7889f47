"""What the games that are played against a language model share."""

import heapq
from functools import partial
from pathlib import Path
from typing import Literal
from warnings import warn

import attrs
import numpy as np

from games.game import Game, Trial
from games.setting import MAX_BUDGET, Setting
from oracles.attribution import Target
from oracles.component import InvalidValue, one_of, whole
from oracles.models.model import Model
from oracles.sampling import PlainSampler, SamplingOracle
from oracles.texts.texts import Prompts
from schemes.scheme import Keys

_LONGEST = 32  # prompts, by their characters, that are held against the model's limit


def _as_prompts(value: object) -> Prompts | None:
    return Prompts.of(value, "prompts")


@attrs.frozen(kw_only=True)
class SamplingGame(Game):
    """A game in which the adversary prompts `model` for responses of `response_length` symbols.

    Each trial draws one of the `prompts` in a file as `view.prompt`.
    """

    model: Model
    response_length: int = attrs.field(validator=whole(1))
    time: Literal["block", "token"] = attrs.field(
        default="block", validator=one_of("block", "token")
    )
    max_samples: int | None = attrs.field(default=None, validator=whole(0, MAX_BUDGET))
    prompts: Prompts | Path | None = attrs.field(default=None, converter=_as_prompts)

    def __attrs_post_init__(self) -> None:
        setting = self.describe()
        if self.response_length % setting.step:
            raise InvalidValue(
                "response_length",
                f"in block time it must be a multiple of the rule's n = {setting.step}, "
                f"not {self.response_length}",
            )
        room = self.model.max_response_length("")
        if room is not None and self.response_length > room:
            raise InvalidValue("response_length", f"must be at most {room:,}, the model's limit")
        for prompt in (
            heapq.nlargest(_LONGEST, setting.prompts.items, len) if setting.prompts else ()
        ):
            left = self.model.max_response_length(prompt)
            if left is not None and self.response_length > left:
                raise InvalidValue(
                    "prompts",
                    f"{prompt[:40]!r}... leaves room for {left:,} tokens within the model's limit, "
                    f"and response_length = {self.response_length:,}",
                )
        chances = self.model.chances("", self.response_length)
        if chances is not None and not (
            np.shape(chances) == (self.response_length,)
            and 0 <= chances.min() <= chances.max() <= 1
        ):
            raise InvalidValue("model", "chances must give one number from 0 to 1 for each bit")
        if setting.target and (length := setting.target.span_length or 0) > self.response_length:
            warn(f"the target attributes nothing: no response has {length} symbols", stacklevel=2)
        if setting.scheme is not None:
            try:
                setting.scheme.check(self.model)
            except InvalidValue as error:
                raise error.under("scheme") from None

    def describe(self) -> Setting:
        target: Target | None = getattr(self, "target", None)
        block = (target and target.rule.block_length) or self.response_length
        return Setting(
            game=self.label(),
            submission="string",
            grants=frozenset({"sample", "open", "attributed"} if target else {"sample", "open"}),
            model=self.model,
            response_length=self.response_length,
            step=block if self.time == "block" else 1,
            target=target,
            max_samples=self.max_samples,
            # A user's game may have a field of that name, which it reads for itself.
            prompts=self.prompts if isinstance(self.prompts, Prompts) else None,
        )

    def provider(self, trial: Trial, keys: Keys | None = None) -> SamplingOracle:
        """A sampling oracle with an empty ledger: Wat under `keys`, or else the plain model."""
        model, length, coins = self.model, self.response_length, trial.coins
        shelves = partial(trial.library.shelf, model, keys, coins) if trial.library else None
        if keys is None:
            return SamplingOracle(model, length, lambda _: PlainSampler(coins), shelves)
        return SamplingOracle(model, length, lambda x: keys.watermark(x, coins), shelves)
