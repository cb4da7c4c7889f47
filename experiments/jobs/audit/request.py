"""What an audit was asked for, and the parts that all of a scheme's experiments share."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import oracles as o
from adversaries import Adversary
from games import Setting
from oracles.component import Component, InvalidValue
from oracles.texts.texts import Prompts, Texts
from schemes import Scheme

from ...configs.describing import describe
from ...configs.point import WIRED
from ...configs.registry import Resolver
from ...configs.structure import Builder, tidy_keys, under
from ...configs.sweep import override
from ...errors import fold
from ...records.labels import show
from .defaults import counter_code, envelopes

Table = dict[str, Any]
Given = Table | Component

TRIALS, _SECOND_LOOK = (32,), 96
_SAMPLES, _COSTLY_SAMPLES = 16, 8
_MAX_BITS, _MAX_TOKENS, _MAX_TRIALS = 2**28, 2**22, 10**9


@attrs.frozen(kw_only=True)
class Request:
    """What the user asked for. `overrides` reaches the model, the scheme and the two targets."""

    model: Given
    adversaries: Sequence[Given]
    games: Sequence[str]
    overrides: Mapping[str, Any]
    length: int | None
    trials: int | None
    seed: int
    samples: int | None
    prompt: str
    prompts: Table | None
    human: Table | None

    @property
    def max_samples(self) -> int:
        return self.samples or _SAMPLES


@attrs.frozen(kw_only=True)
class Parts:
    """`tables` has the model, the scheme and the two targets, as a config gives them."""

    request: Request
    tables: Table
    model: o.Model
    scheme: Scheme
    length: int
    own_adversaries: list[tuple[Given, Adversary]]

    def sampling(self, game: str, target: Table | None, **fields: object) -> Table:
        """The tables of a game on the model alone."""
        budget = {"response_length": self.length, "max_samples": self.request.max_samples}
        prompts = {"prompts": self.request.prompts} if self.request.prompts else {}
        tables = {"game": {"name": game, **budget, **prompts, **fields}}
        return tables | {"model": self.tables["model"]} | ({"target": target} if target else {})

    def marked(self, game: str, target: Table | None, **fields: object) -> Table:
        """The tables of a game on the model and the scheme."""
        return self.sampling(game, target, **fields) | {"scheme": self.tables["scheme"]}

    def for_built_ins(self, setting: Setting) -> Setting:
        """The setting that our own adversaries are scaled to."""
        if self.request.samples is None and setting.max_samples and self.model.is_costly():
            return attrs.evolve(setting, max_samples=_COSTLY_SAMPLES)
        return setting

    def looks_for_advantage(self, tables: Table) -> tuple[int, ...]:
        """One takes longer to rule out than a rate, but is often clear at once."""
        return TRIALS if "model" in tables and self.model.is_costly() else (*TRIALS, _SECOND_LOOK)

    def looks(self, default: tuple[int, ...]) -> tuple[int, ...]:
        """The numbers of trials after which a result is looked at, until it is clear."""
        return default if self.request.trials is None else (self.request.trials,)

    def trials(self, default: int) -> int:
        return default if self.request.trials is None else self.request.trials


def title(given: Given) -> str:
    table = describe(given, defaults=False)
    return show({key: value for key, value in table.items() if key not in ("prompt", "texts")})


def build_parts(scheme_given: Given, request: Request, resolver: Resolver) -> Parts:
    """Raises `InvalidValue` if anything that the user gave does not build."""
    builder, given = Builder(resolver), {"model": request.model, "scheme": scheme_given}
    given = tidy_keys(override(given, request.overrides), WIRED)
    length, table = request.length or 128, given["scheme"]
    if (
        isinstance(table, dict)
        and fold(str(table.get("name"))) == "prc-watermark"
        and "prc" not in table
    ):
        given["scheme"] = {
            "sliding": True,
            **table,
            "prc": counter_code(length, request.max_samples),
        }
    for option, cls, file in (
        ("--prompts", Prompts, request.prompts),
        ("--human", Texts, request.human),
    ):
        with under(option):
            builder.value(cls | None, file)
    if request.prompt and request.prompts:
        raise InvalidValue("--prompt", "cannot be given with --prompts")
    with under("model"):
        model = builder.value(o.Model, given["model"])
    with under("scheme"):
        scheme = builder.value(Scheme, given["scheme"])
        scheme.check(model)
    length = request.length or scheme.candidate_length or length
    most = _MAX_BITS if model.alphabet == 2 else _MAX_TOKENS
    if length * request.max_samples > most:
        raise InvalidValue("--samples", f"times the length of {length:,} must be at most {most:,}")
    if (request.trials or 0) > _MAX_TRIALS:
        raise InvalidValue("--trials", f"must be at most {_MAX_TRIALS:,}")
    below, above = describe(envelopes(scheme, model, length), defaults=False)
    under_targets = {
        key: value for key, value in request.overrides.items()
        if fold(key.partition(".")[0]) in ("target", "upper")
    }  # fmt: skip
    tables = given | override({"target": below, "upper": above}, under_targets)
    for key in ("target", "upper"):
        with under(key):
            builder.value(o.Target, tables[key])
    own = []
    for index, adversary in enumerate(request.adversaries):
        with under(f"--adversary {index + 1}"):
            own.append((adversary, builder.value(Adversary, adversary)))
    return Parts(
        request=request,
        tables=tables,
        model=model,
        scheme=scheme,
        length=length,
        own_adversaries=own,
    )
