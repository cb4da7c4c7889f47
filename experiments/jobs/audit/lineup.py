"""The adversaries that an audit tries, by what each declares."""

import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator

import attrs

from adversaries import Adversary
from games import RuleViolation, Setting, View

from ...configs.config import load
from ...configs.registry import built_in
from ...configs.structure import fields_of
from ...errors import ConfigError
from ...trials.story import retell
from .request import Given, Parts, Table, title


@attrs.frozen
class Contest:
    """One game's tables and the adversaries that fit it. `left_out` has a reason for each other.

    `users` has those that the user gave.
    """

    tables: Table
    adversaries: list[Given]
    left_out: dict[str, str]
    users: list[Given] = attrs.Factory(list)


@attrs.frozen
class Entrant:
    """A class of adversary, with the table or object that the user gave, if it is theirs."""

    cls: type[Adversary]
    given: Given
    is_users: bool

    def copies(self, question: str, setting: Setting, parts: Parts) -> list[Given]:
        """Scaled to the setting, but for the fields that the user has set."""
        if not isinstance(self.given, dict):
            return [self.given]
        request, fields = parts.request, fields_of(self.cls)
        wishes = {
            "prompt": None if self.is_users else request.prompt,
            "texts": request.human if "human-text" in self.cls.audit_questions else None,
        }
        shared = {name: value for name, value in wishes.items() if value and name in fields}
        scale = setting if self.is_users else parts.for_built_ins(setting)
        scaled = self.cls.audit_fields(question, scale)
        if self.is_users and not scaled:
            return [self.given]
        return [{"name": self.given["name"], **own, **shared, **self.given} for own in scaled]


def entrants(parts: Parts) -> Iterator[Entrant]:
    for name, cls in built_in("adversary").items():
        assert issubclass(cls, Adversary)
        yield Entrant(cls, {"name": name}, is_users=False)
    for given, adversary in parts.own_adversaries:
        yield Entrant(type(adversary), given, is_users=True)


def setting_of(tables: Table, parts: Parts) -> Setting:
    """Raises `ConfigError` if the game does not build."""
    config = {**tables, "adversary": {"name": "random-guess"}, "trials": parts.trials(1)}
    return load(config, seed=parts.request.seed).points[0].match.game.setting


def contest(tables: Table, candidates: Iterable[Given], users: Iterable[Given]) -> Contest:
    playing, left_out, users = list[Given](), {}, list(users)
    for given in candidates:
        if given in playing:
            continue
        if reason := _misfit(tables, given, try_it=given in users):
            left_out[title(given)] = reason
        else:
            playing.append(given)
    return Contest(tables, playing, left_out, users)


def declared_for(
    topic: str, tables: Table, parts: Parts, *, undeclared_too: bool = False
) -> Contest:
    """Those that name the topic; and optionally those of the user's that name nothing."""
    setting, candidates, users = setting_of(tables, parts), list[Given](), list[Given]()
    for entrant in entrants(parts):
        declared = entrant.cls.audit_questions
        if topic in declared or (undeclared_too and entrant.is_users and not declared):
            candidates += (copies := entrant.copies(topic, setting, parts))
            users += copies if entrant.is_users else []
    return contest(tables, candidates, users)


def _misfit(tables: Table, adversary: Given, *, try_it: bool) -> str | None:
    """Why the adversary cannot play the game of these tables; None if it can."""
    try:
        with warnings.catch_warnings(action="ignore"):
            match = load({**tables, "adversary": adversary, "trials": 1}).points[0].match
    except ConfigError as error:
        reason = str(error).removeprefix("config: ").removeprefix("adversary.")
        return reason.rpartition("does not fit this game: ")[2]
    if not try_it or type(match.adversary) in built_in("adversary").values():
        return None
    # A user's may not say all that it needs, so one trial has to show.
    with contextlib.redirect_stdout(sys.stderr):
        failure = retell(match, 0).error
    if isinstance(failure, KeyboardInterrupt):
        raise failure
    lacks_oracle = isinstance(failure, AttributeError) and isinstance(failure.obj, View)
    return str(failure) if lacks_oracle or isinstance(failure, RuleViolation) else None
