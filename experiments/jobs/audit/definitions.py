"""The paper's games in an audit: each that applies, against every adversary that fits."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

import oracles as o
from oracles.sampling import respond
from schemes import Keys
from schemes.coded import CodedScheme

from ...configs.sweep import override
from ...errors import ConfigError, fold, suggest
from ...output import table
from ...output.scorecard import Cell
from ...records.answers import QUESTIONS
from .lineup import Contest, contest, entrants, setting_of
from .playing import Played, Player
from .questions import tables_by_question
from .request import TRIALS, Given, Parts, Table, title

GAMES = (
    "undetectability", "robustness", "soundness", "faithfulness", "sandwich", "unforgeability",
    "ideal-security", "signature-forgery", "attribution-soundness", "anytime-soundness",
    "exclusivity",
)  # fmt: skip


@attrs.frozen
class Definition:
    """`control` has the changes that take the protection away."""

    game: str
    contest: Contest
    control: Table
    looks: tuple[int, ...]


def choose_games(names: Sequence[str]) -> list[str]:
    for name in names:
        if fold(name) not in GAMES:
            raise ConfigError(f'--game: unknown game "{name}"; {suggest(name, GAMES)}')
    return [game for game in GAMES if not names or game in map(fold, names)]


def definitions(parts: Parts) -> Iterator[Definition]:
    applying = _games(parts)
    # An adversary plays as hard as it does for its questions, whose targets it is scaled to.
    scales = {name: setting_of(tables, parts) for name, tables in tables_by_question(parts).items()}
    for game in (game for game in parts.request.games if game in applying):
        tables, control = applying[game]
        setting, candidates, users = setting_of(tables, parts), list[Given](), list[Given]()
        unfit = {}
        for entrant in entrants(parts):
            declared = [name for name in entrant.cls.audit_questions if name not in GAMES]
            asked = [name for name in declared if name in QUESTIONS and name != "human-text"]
            copies = [c for name in asked for c in entrant.copies(name, scales[name], parts)]
            if not declared:
                copies = entrant.copies(game, setting, parts)
            if not copies:
                is_attack = asked or not declared
                reason = (
                    "it cannot win on this model and target" if is_attack else "it only measures"
                )
                unfit[title(entrant.given)] = reason
            elif asked and "scheme" not in tables:
                copies = []
                unfit[title(entrant.given)] = "it attacks a watermark, and there is none"
            candidates += copies
            users += copies if entrant.is_users else []
        found = contest(tables, candidates, users)
        looks = parts.looks_for_advantage(tables) if setting.submission == "guess" else TRIALS
        found = attrs.evolve(found, left_out=found.left_out | unfit)
        yield Definition(game, found, control, parts.looks(looks))


def write_plain_world(definitions: Sequence[Definition], player: Player) -> None:
    """Play `undetectability` without the watermark, so that later runs find its responses written.

    Left to the game and its control, each would write about half, in cohorts half as full.
    """
    for definition in definitions:
        if definition.game == "undetectability":
            tables = override(definition.contest.tables, definition.control)
            plain = attrs.evolve(definition.contest, tables=tables)
            player.sweep("undetectability, plain world", plain, definition.looks[0], tried=1)


def judge(definition: Definition, player: Player, model: str) -> Cell:
    game, adversaries, looks = definition.game, definition.contest.adversaries, definition.looks
    for trials in looks:
        played = player.sweep(game, definition.contest, trials, len(adversaries), len(looks))
        findings = set(map(table.finding, played.result.points))
        if "wins" in findings or "too few trials" not in findings:
            break
    index = _strongest(played, game)
    tables = {**definition.contest.tables, "adversary": adversaries[index], "trials": looks[0]}
    tables["confidence"] = played.result.confidence
    control = player.run(f"{game}, control", override(tables, definition.control))
    player.witness(played, index)
    model = model if "model" in tables else "none"
    names = list(map(title, adversaries))
    cell = Cell.of(player.title, model, names, played.result, index, control.result)
    return attrs.evolve(cell, left_out=definition.contest.left_out)


def _strongest(played: Played, game: str) -> int:
    """Among equals the simplest makes the strongest case. If nobody won, the usual attack shows."""
    points = played.result.points
    players = [point.match.adversary for point in played.experiment.points]
    ranks = [
        (
            point.low,
            point.estimate,
            not point.untested,
            -len(player.needs),
            -len(attrs.fields(type(player))),
        )
        for player, point in zip(players, points, strict=True)
    ]
    best = ranks.index(max(ranks))
    usual = (
        i for i, p in enumerate(players) if game in p.audit_questions and not points[i].untested
    )
    return best if points[best].low else next(usual, best)


def _games(parts: Parts) -> dict[str, tuple[Table, Table]]:
    """The tables and the control of each game that applies."""
    model, scheme, given = parts.model, parts.scheme, parts.tables["scheme"]
    lower, upper, rng = parts.tables["target"], parts.tables["upper"], np.random.default_rng(0)
    verbatim, select_all = {"rule": lower["rule"]}, {"target.rule": {"name": "all"}}
    unmarked, budget = {"game.marked": False}, {"max_samples": parts.request.max_samples}
    length = parts.length if model.alphabet == 2 else min(parts.length, 12)
    string = model.decode(respond(model, "", length, o.PlainSampler(rng)))
    games: dict[str, tuple[Table, Table]] = {
        "undetectability": (parts.marked("undetectability", None), unmarked),
        "robustness": (parts.marked("robustness", lower), unmarked),
        "soundness": (parts.marked("soundness", upper), unmarked),
        "faithfulness": (parts.marked("faithfulness", lower), unmarked),
        "sandwich": (parts.marked("sandwich", lower) | {"upper": upper}, unmarked),
        "attribution-soundness": (
            parts.sampling("attribution-soundness", verbatim, string=string),
            select_all,
        ),
        "anytime-soundness": (
            parts.sampling("anytime-soundness", verbatim),
            {"game.time": "token"},
        ),
        "exclusivity": (parts.sampling("exclusivity", verbatim), select_all),
    }
    if type(scheme.generate(model, rng)).public_key is not Keys.public_key:
        games["unforgeability"] = parts.marked("unforgeability", upper), unmarked
    if not isinstance(given, dict):  # the other controls swap a part of the scheme's table
        return games
    if isinstance(scheme, CodedScheme) and "prc" in given:
        n, ball = scheme.prc.n, {"name": "hamming", "radius": scheme.working_radius}
        target: Table = {"rule": {"name": "block", "n": n}, "predicate": ball}
        if scheme.candidate_length != n:
            halves = {"name": "halves", "first": {"name": "exact"}, "second": ball}
            target = {"rule": {"name": "block-pair", "n": n}, "predicate": halves}
        games["ideal-security"] = (
            {"game": {"name": "ideal-security", **budget}, "scheme": given, "target": target},
            {"scheme.prc": {"name": "ideal", "n": n, "radius": ball["radius"]}},
        )
    if hasattr(scheme, "signature"):
        games["signature-forgery"] = (
            {"game": {"name": "signature-forgery", "strong": True, **budget}, "scheme": given},
            {"scheme.signature": {"name": "malleable"}},
        )
    return games
