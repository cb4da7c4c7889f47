"""The adversaries that an audit tries."""

import contextlib
import math
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import oracles as o
from adversaries import Adversary
from experiments.configs.config import load
from experiments.configs.registry import built_in
from experiments.configs.structure import fields_of
from experiments.errors import ConfigError
from experiments.records.labels import show
from experiments.trials.story import retell
from games import RuleViolation, View

Table = dict[str, Any]


def built_in_lineup(length: int, lower: o.Target, samples: int, prompt: str) -> Iterator[Table]:
    """Every built-in adversary, set as hard as the lower target and the budget allow."""
    edits = max(1, math.floor(length * 0.08))
    flips: list[Table] = [{"flips": edits}]
    if tolerance := lower.predicate.tolerance(length):  # as many as the target forgives
        flips = [{"flips": min(length, tolerance.anywhere)}]
        if tolerance.halves:
            flips = [
                {"flips": half.anywhere, "block": k} for k, half in enumerate(tolerance.halves, 1)
            ]
    settings: dict[str, list[Table]] = {
        "perturb": [{}, *(fields for fields in flips if fields["flips"])],
        "random-edits": [{"insertions": edits}, {"deletions": edits}],
        "paste": [{"padding": length}],
        "parity-removal": [{"flips": max(1, length // 100)}],
        "spoof": [{"samples": max(1, samples // 4)}],
        "faithfulness-reduction": [
            {"inner": {"name": "xor-three"}},
            {"inner": {"name": "boundary-walk"}},
        ],
        "coin-flip": [{"inner": {"name": "edge-of-inclusion"}}],
        **{name: [{"samples": samples}] for name in ("frequency", "pair-frequency", "correlation")},
    }
    for name, cls in built_in("adversary").items():
        asks = {"prompt": prompt} if prompt and "prompt" in fields_of(cls) else {}
        yield from ({"name": name, **fields, **asks} for fields in settings.get(name, [{}]))


def misfit(tables: Table, adversary: Table) -> str | None:
    """Why the adversary cannot play the game of these tables; None if it can."""
    try:
        with warnings.catch_warnings(action="ignore"):
            match = load({**tables, "adversary": adversary}).points[0].match
    except ConfigError as error:
        reason = str(error).removeprefix("config: ").removeprefix("adversary.")
        return reason.rpartition("does not fit this game: ")[2]
    if match.adversary.submits != Adversary.submits or adversary["name"] == "random-guess":
        return None
    # It does not say which games it is for, so one trial has to show.
    with contextlib.redirect_stdout(sys.stderr):
        failure = retell(match, 0).error
    if isinstance(failure, KeyboardInterrupt):
        raise failure
    lacks_oracle = isinstance(failure, AttributeError) and isinstance(failure.obj, View)
    return str(failure) if lacks_oracle or isinstance(failure, RuleViolation) else None


def title(adversary: Table) -> str:
    return show({key: value for key, value in adversary.items() if key != "prompt"})
