"""`wmgames audit`: play a scheme's contests, and keep each one's strongest adversary."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from experiments.configs.config import Experiment, load
from experiments.configs.registry import Resolver
from experiments.configs.sweep import override
from experiments.configs.writing import as_toml, file_stem, save
from experiments.errors import ConfigError
from experiments.jobs.audit.contests import GAMES, Contest, Request, contests
from experiments.jobs.audit.lineup import Table, title
from experiments.output.scorecard import Cell
from experiments.records.labels import show
from experiments.trials.runner import Runner
from oracles.component import InvalidValue

CONFIDENCE = 0.95


@attrs.frozen
class Subject:
    """A scheme under audit. `files` maps the paths in its tables to where they lead."""

    title: str
    contests: list[Contest]
    files: dict[str, Path]
    seed: int


def prepare(schemes: Sequence[Table], request: Request) -> list[Subject]:
    """Check everything before the first trial."""
    subjects = []
    for table in schemes:
        resolver = Resolver(Path.cwd())
        try:
            found = list(contests(table, request, resolver))
        except (InvalidValue, ConfigError) as error:
            raise ConfigError(
                f"audit of {show(table)}: {str(error).removeprefix('config: ')}"
            ) from None
        if not found:
            raise ConfigError(f"audit of {show(table)}: none of the chosen games applies to it")
        for adversary in request.adversaries:
            if not any(adversary in contest.adversaries for contest in found):
                game, reason = found[0].tables["game"]["name"], found[0].left_out[title(adversary)]
                raise ConfigError(
                    f"audit of {show(table)}: {show(adversary)} fits none of the games, or breaks "
                    f"their rules. In {game}: {reason}"
                )
        subjects.append(Subject(show(table), found, resolver.files, request.seed))
    return subjects


def audit(subject: Subject, runner: Runner, folder: Path) -> list[Cell]:
    """Each contest is written to `folder` as a config, so that `run` and `replay` take it."""
    folder.mkdir(parents=True, exist_ok=True)

    def write(name: str, document: Table) -> Experiment:
        text = as_toml(_relocate({"name": name, **document}, subject.files, folder))
        # Named by its content too, so that a command printed by an earlier audit stays true.
        path = folder / f"{file_stem(name, text)}.toml"
        save(path, text.encode(), replace_input=True)
        return load(path)

    cells = []
    for contest in subject.contests:
        game, count = contest.tables["game"]["name"], len(contest.adversaries)
        # All of a game's intervals hold together, so the strongest may be picked after the fact.
        shared = {
            "description": f"This level lets the intervals of all {count} adversaries hold at 95%.",
            "seed": subject.seed,
            "paired": True,
            "confidence": 1 - (1 - CONFIDENCE) / count,
            **contest.tables,
        }
        name = f"{subject.title}: {game}"
        experiment = write(name, {**shared, "sweep": {"adversary": contest.adversaries}})
        result = runner.run(experiment, witness=False)
        # Among equals, the simplest makes the strongest case: fewest oracles, then fewest fields.
        players = (point.match.adversary for point in experiment.points)
        ranks = [
            (
                point.low,
                point.estimate,
                not point.untested,
                -len(player.needs),
                -len(attrs.fields(type(player))),
            )
            for player, point in zip(players, result.points, strict=True)
        ]
        index = ranks.index(max(ranks))
        if not result.points[index].low:  # nobody won, so show what the usual attack would get
            usual = (
                i
                for i, table in enumerate(contest.adversaries)
                if table["name"] == GAMES[game] and not result.points[i].untested
            )
            index = next(usual, index)
        changed = override({**shared, "adversary": contest.adversaries[index]}, contest.control)
        control = runner.run(write(f"{name}, control", changed), witness=False)
        runner.keep_witness(experiment, index, result.points[index])
        model = show(contest.tables.get("model", {"name": "none"}))
        cell = Cell.of(
            subject.title, model, list(map(title, contest.adversaries)), result, index, control
        )
        cells.append(attrs.evolve(cell, left_out=contest.left_out))
    return cells


def _relocate(value: Any, files: dict[str, Path], folder: Path, key: str = "") -> Any:
    """The same tables, with paths that are relative to `folder`."""
    if isinstance(value, dict):
        return {name: _relocate(item, files, folder, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_relocate(item, files, folder, key) for item in value]
    if isinstance(value, str) and key not in ("prompt", "string"):
        place, colon, cls = value.rpartition(":") if key == "name" else (value, "", "")
        if place in files:
            relative = Path(os.path.relpath(files[place].resolve(), folder.resolve()))
            return relative.as_posix() + colon + cls
    return value
