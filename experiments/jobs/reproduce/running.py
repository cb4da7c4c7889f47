"""`wmgames reproduce`: each statement of the paper, predicted and measured."""

import warnings
from collections.abc import Callable, Sequence

import attrs

from experiments.configs.catalogue import bundled
from experiments.configs.config import Experiment, load
from experiments.errors import ConfigError, fold, suggest
from experiments.jobs.reproduce.statements import STATEMENTS, Statement
from experiments.output import table
from experiments.records.results import Result
from experiments.trials.runner import Runner
from experiments.trials.story import retell

_QUICK_SHARE, _QUICK_LEAST = 10, 30


@attrs.frozen
class Finding:
    """`verdict` is "reproduced", "refuted" (as predicted), or "not reproduced"."""

    statement: Statement
    results: list[Result]
    verdict: str
    witness: list[str]

    def summary(self) -> dict[str, object]:
        """The finding as plain data."""
        plain = attrs.asdict(self.statement, filter=attrs.filters.exclude("ceiling"))
        return {**plain, "verdict": self.verdict, "witness": self.witness}


def select(names: Sequence[str]) -> list[Statement]:
    """The statements with these names, in the paper's order; with no names, all of them."""
    known = [statement.name for statement in STATEMENTS]
    for name in names:
        if fold(name) not in known:
            raise ConfigError(f'no statement is called "{name}"; {suggest(name, known)}')
    return [s for s in STATEMENTS if not names or s.name in map(fold, names)]


def reproduce(
    statements: Sequence[Statement], runner: Runner, echo: Callable[[str], None], *, quick: bool
) -> list[Finding]:
    findings = []
    for statement in statements:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "no adversary can win")  # which is the point
            experiments = [_load(name, quick) for name in statement.experiments]
        findings.append(_judge(statement, experiments, list(map(runner.run, experiments))))
        echo(_text(findings[-1]))
    summary = [["statement", "verdict"], *([f.statement.name, f.verdict] for f in findings)]
    echo("\n".join(["Summary", *table.align(summary)]))
    return findings


def _load(name: str, quick: bool) -> Experiment:
    experiment = load(bundled()[name])
    plan = experiment.points[0].plan
    if not quick or plan.expect.keys() != {"equals"}:  # a bound needs its trials to be decided
        return experiment
    return load(
        bundled()[name],
        {"trials": min(plan.trials, max(_QUICK_LEAST, plan.trials // _QUICK_SHARE))},
    )


def _judge(statement: Statement, experiments: list[Experiment], results: list[Result]) -> Finding:
    if not all(result.met for result in results):
        return Finding(statement, results, "not reproduced", [])
    if statement.ceiling is None:
        return Finding(statement, results, "reproduced", [])
    witness = []
    for experiment, result in zip(experiments, results, strict=True):
        last = result.points[-1]
        if last.low > (ceiling := statement.ceiling(last)):
            witness.append(
                f"{result.name} ends at {table.interval(last)}, where the claim allows at most "
                f"{table.number(ceiling)}. Its trial {last.first_wins[0]} is a witness:"
            )
            story = retell(experiment.points[-1].match, last.first_wins[0]).lines()
            witness += [f"  {line}" for line in "\n".join(story).splitlines()]
    return Finding(statement, results, "refuted" if witness else "not reproduced", witness)


def _text(finding: Finding) -> str:
    statement = finding.statement
    lines = [f"== {statement.name} ({statement.source})", *table.wrap(f"Claim: {statement.claim}")]
    for result in finding.results:
        lines += ["", *table.wrap(f"{result.name}: {result.description}", "  ")]
        lines += table.align(table.rows(result, expected_as="predicted"), "    ")
    if finding.witness:
        lines += ["", *(f"  {line}" for line in finding.witness)]
    return "\n".join([*lines, "", f"Verdict: {finding.verdict}", ""])
