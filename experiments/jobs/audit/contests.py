"""Which experiments an audit plays: every game that applies, against every adversary that fits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import oracles as o
from adversaries import Adversary
from experiments.configs.config import load
from experiments.configs.describing import describe
from experiments.configs.point import WIRED
from experiments.configs.registry import Resolver
from experiments.configs.structure import Builder, tidy_keys, under
from experiments.configs.sweep import override
from experiments.errors import ConfigError, fold, suggest
from experiments.jobs.audit.lineup import Table, built_in_lineup, misfit, title
from experiments.laws.binomial import at_most
from oracles.component import InvalidValue
from oracles.sampling import respond
from schemes import Keys, LogitsScheme, Scheme
from schemes.coded import CodedScheme

GAMES = {  # each with the adversary whose control is shown when none wins
    "undetectability": "pair-frequency",
    "robustness": "perturb",
    "soundness": "spoof",
    "faithfulness": "perturb",
    "sandwich": "perturb",
    "unforgeability": "mint",
    "ideal-security": "faithfulness-reduction",
    "signature-forgery": "maul",
    "attribution-soundness": "plant",
    "anytime-soundness": "edge-of-inclusion",
    "exclusivity": "plant",
}

_FALSE_POSITIVE_RATE = 1e-4
_MAX_BITS, _MAX_TOKENS, _MAX_TRIALS = 2**28, 2**22, 10**9
_ON_UPPER = ("soundness", "sandwich", "unforgeability")


@attrs.frozen(kw_only=True)
class Request:
    """What the user asked for. `overrides` reaches the model, the scheme and the two targets."""

    model: Table
    adversaries: Sequence[Table]
    games: Sequence[str]
    overrides: Mapping[str, Any]
    length: int | None
    trials: int | None
    seed: int
    samples: int
    prompt: str


@attrs.frozen
class Contest:
    """One game's tables, the adversaries that fit it, and the changes that make its control.

    `left_out` has the reason for each adversary that does not play.
    """

    tables: Table
    adversaries: list[Table]
    control: Table
    left_out: dict[str, str]


def choose_games(names: Sequence[str]) -> list[str]:
    for name in names:
        if fold(name) not in GAMES:
            raise ConfigError(f'--game: unknown game "{name}"; {suggest(name, GAMES)}')
    return [game for game in GAMES if not names or game in map(fold, names)]


def contests(scheme_table: Table, request: Request, resolver: Resolver) -> Iterator[Contest]:
    """Raises `InvalidValue` if the model, the scheme or a target does not build."""
    builder, given = Builder(resolver), {"model": request.model, "scheme": scheme_table}
    given = tidy_keys(override(given, request.overrides), WIRED)
    length = request.length or 128
    if fold(str(given["scheme"].get("name"))) == "prc-watermark" and "prc" not in given["scheme"]:
        given["scheme"] = {
            "sliding": True,
            **given["scheme"],
            "prc": _counter(length, request.samples),
        }
    with under("model"):
        model = builder.value(o.Model, given["model"])
    with under("scheme"):
        scheme = builder.value(Scheme, given["scheme"])
        scheme.check(model)
    length = request.length or scheme.candidate_length or length
    most = _MAX_BITS if model.alphabet == 2 else _MAX_TOKENS
    if length * request.samples > most:
        raise InvalidValue("--samples", f"times the length of {length:,} must be at most {most:,}")
    if (request.trials or 0) > _MAX_TRIALS:
        raise InvalidValue("--trials", f"must be at most {_MAX_TRIALS:,}")
    below, above = describe(_envelopes(scheme, model, length), defaults=False)
    envelopes = {"target": below, "upper": above}
    parts = {
        **override(envelopes, request.overrides),
        "model": given["model"],
        "scheme": given["scheme"],
    }
    with under("target"):
        lower = builder.value(o.Target, parts["target"])
    with under("upper"):
        builder.value(o.Target, parts["upper"])
    for index, table in enumerate(request.adversaries):
        with under(f"--adversary {index + 1}"):
            builder.value(Adversary, table)
    applying = _games(parts, scheme, model, length, request.samples)
    for name in request.games:
        if name in applying:
            tables, control = applying[name]
            tables["game"]["name"] = name
            tables["trials"] = _trials(name, scheme) if request.trials is None else request.trials
            load({**tables, "adversary": {"name": "random-guess"}}, seed=request.seed)
            candidates = [
                *built_in_lineup(length, lower, request.samples, request.prompt),
                *request.adversaries,
            ]
            playing, left_out = [], {}
            for table in candidates:
                reason = misfit(tables, table)
                if table["name"] == "paste" and model.end_symbols and name in _ON_UPPER:
                    reason = (
                        "`upper` slides by whole lengths, so a short response would look forged"
                    )
                if reason is None:
                    playing.append(table)
                else:
                    left_out[title(table)] = reason
            yield Contest(tables, playing, control, left_out)


def _trials(game: str, scheme: Scheme) -> int:
    """Enough for a clear win to show within two minutes. An advantage takes more to pin down."""
    if game in ("undetectability", "ideal-security"):
        return 24 if isinstance(scheme, LogitsScheme) else 120
    return 12 if isinstance(scheme, LogitsScheme) else 40  # PyTorch makes each token far slower


def _counter(n: int, samples: int) -> Table:
    """The counter code with the largest radius at the other schemes' false-positive rate.

    That rate is for each window that a sliding Ver tries.
    """
    for radius in range(n // 2, -1, -1):
        if samples * at_most(radius, n, 0.5) <= _FALSE_POSITIVE_RATE:
            return {"name": "counter", "n": n, "radius": radius, "capacity": samples}
    least = math.ceil(math.log2(samples / _FALSE_POSITIVE_RATE))
    raise InvalidValue("--length", f"must be at least {least} to keep false positives rare")


def _envelopes(scheme: Scheme, model: o.Model, length: int) -> tuple[o.Target, o.Target]:
    """What Ver should accept, and what it may accept."""
    if isinstance(scheme, CodedScheme) and (model.alphabet == 2 or scheme.message_length):
        return scheme.envelopes()
    if model.alphabet == 2:  # random bits are within half their length of each other
        block = o.Block(length)
        return o.Target(block, o.Hamming(length // 20)), o.Target(block, o.Hamming(length // 4))
    return (
        o.Target(o.PathMeasure(length), o.Edit(fraction=0.1), sliding=True, window=length),
        o.Target(o.SelectAll(), o.Edit(fraction=0.5), sliding=True, window=length),
    )


def _games(
    parts: Table, scheme: Scheme, model: o.Model, length: int, samples: int
) -> dict[str, tuple[Table, Table]]:
    def sampling(target: Table | None, **fields: object) -> Table:
        game = {"response_length": length, "max_samples": samples, **fields}
        return {"game": game, "model": parts["model"], **({"target": target} if target else {})}

    def marked(target: Table | None, **more: Table) -> tuple[Table, Table]:
        return {**sampling(target), "scheme": parts["scheme"], **more}, {"game.marked": False}

    lower, upper, rng = parts["target"], parts["upper"], np.random.default_rng(0)
    verbatim, select_all = {"rule": lower["rule"]}, {"target.rule": {"name": "all"}}
    string = respond(
        model, "", length if model.alphabet == 2 else min(length, 12), o.PlainSampler(rng)
    )
    games = {
        "undetectability": marked(None),
        "robustness": marked(lower),
        "soundness": marked(upper),
        "faithfulness": marked(lower),
        "sandwich": marked(lower, upper=upper),
        "attribution-soundness": (sampling(verbatim, string=model.decode(string)), select_all),
        "anytime-soundness": (sampling(verbatim), {"game.time": "token"}),
        "exclusivity": (sampling(verbatim), select_all),
    }
    if type(scheme.generate(model, rng)).public_key is not Keys.public_key:
        games["unforgeability"] = marked(upper)
    if isinstance(scheme, CodedScheme) and "prc" in parts["scheme"]:
        n, ball = scheme.prc.n, {"name": "hamming", "radius": scheme.working_radius}
        tables = {"game": {"max_samples": samples}, "scheme": parts["scheme"]}
        tables["target"] = {"rule": {"name": "block", "n": n}, "predicate": ball}
        if scheme.candidate_length != n:
            halves = {"name": "halves", "first": {"name": "exact"}, "second": ball}
            tables["target"] = {"rule": {"name": "block-pair", "n": n}, "predicate": halves}
        games["ideal-security"] = (
            tables,
            {"scheme.prc": {"name": "ideal", "n": n, "radius": ball["radius"]}},
        )
    if hasattr(scheme, "signature"):
        tables = {"game": {"strong": True, "max_samples": samples}, "scheme": parts["scheme"]}
        games["signature-forgery"] = tables, {"scheme.signature": {"name": "malleable"}}
    return games
