"""`wmgames demo`: the paper's two examples, measured beside their predictions."""

from collections.abc import Callable

from experiments.configs.catalogue import bundled
from experiments.configs.config import load
from experiments.output import table
from experiments.records.results import Result
from experiments.trials.runner import Runner


def _edge(result: Result) -> list[list[str]]:
    rows = [["time", "bits guessed"]]
    for point in result.points:
        time, n = point.config["game"]["time"], point.config["target"]["rule"]["n"]
        rows.append([time, str(point.config["adversary"]["lead"] if time == "token" else n)])
    return rows


def _conservative(result: Result) -> list[list[str]]:
    rows = [["flips", "where"]]
    for point in result.points:
        flips, config = point.config["adversary"]["flips"], point.config
        inner, outer = config["target"]["predicate"]["radius"], config["scheme"]["prc"]["radius"]
        where = "below" if flips <= inner else "inside" if flips <= outer else "beyond"
        rows.append([str(flips), f"{where} the gap"])
    return rows


_PARTS: tuple[tuple[str, str, Callable[[Result], list[list[str]]], str], ...] = (
    (
        "Edge of inclusion: can a string be named just before it becomes attributable?",
        "edge-of-inclusion",
        _edge,
        "In token time the adversary stops short of a block's end and guesses the rest. In block "
        "time it has to guess the whole block. That is why the theorems need block time.",
    ),
    (
        "Conservative target: does the verifier accept strings that the ledger does not?",
        "conservative-target-gap",
        _conservative,
        "Below the gap both accept, and beyond it both reject. Inside it only the verifier "
        "accepts: a false positive. The watermark is robust for this target, but not "
        "faithful to it.",
    ),
)


def demo(runner: Runner, echo: Callable[[str], None]) -> list[Result]:
    results = []
    for number, (title, name, describe, moral) in enumerate(_PARTS, 1):
        results.append(result := runner.run(load(bundled()[name])))
        heading, *rows = describe(result)
        heading += ["wins", "measured", f"{table.percent(result.confidence)} interval", "predicted"]
        for row, point in zip(rows, result.points, strict=True):
            row += [f"{point.wins:,} of {point.trials:,}", table.measured(point)]
            row += [table.interval(point), table.expected(point), str(point.verdict)]
        lines = [f"{number}. {title}", *table.wrap(result.description, "   "), ""]
        lines += table.align([[*heading, "verdict"], *rows], "   ")
        echo("\n".join([*lines, "", *table.wrap(moral, "   "), ""]))
    echo('"met": the interval holds the prediction. "<=": no wins, so only an upper bound.')
    return results
