"""`wmgames demo`: the paper's two examples, measured beside their predictions."""

from collections.abc import Callable
from typing import NamedTuple

from ..configs.catalogue import bundled
from ..configs.config import load
from ..output import table
from ..records.results import Estimate, Result
from ..trials.runner import Runner


def _edge(point: Estimate) -> dict[str, str]:
    time, n = point.config["game"]["time"], point.config["target"]["rule"]["n"]
    guessed = point.config["adversary"]["lead"] if time == "token" else n
    return {"time": time, "bits guessed": str(guessed)}


def _conservative(point: Estimate) -> dict[str, str]:
    flips, config = point.config["adversary"]["flips"], point.config
    inner, outer = config["target"]["predicate"]["radius"], config["scheme"]["prc"]["radius"]
    where = "below" if flips <= inner else "inside" if flips <= outer else "beyond"
    return {"flips": str(flips), "where": f"{where} the gap"}


class _Part(NamedTuple):
    title: str
    experiments: tuple[str, ...]
    describe: Callable[[Estimate], dict[str, str]]
    moral: str


_PARTS = (
    _Part(
        "Edge of inclusion: can a string be named just before it becomes attributable?",
        ("edge-of-inclusion", "edge-whole-block"),
        _edge,
        "In token time the adversary stops short of a block's end and guesses the rest. In block "
        "time it has to guess the whole block. That is why the theorems need block time. Plain "
        "trials only bound that chance of 2^-64. The last row estimates it by splitting, which "
        "follows the closest plays down to a win, and its interval is approximate.",
    ),
    _Part(
        "Conservative target: does the verifier accept strings that the ledger does not?",
        ("conservative-target-gap",),
        _conservative,
        "Below the gap both accept, and beyond it both reject. Inside it only the verifier "
        "accepts: a false positive. The watermark is robust for this target, but not "
        "faithful to it.",
    ),
)


def demo(runner: Runner, echo: Callable[[str], None]) -> list[Result]:
    done = []
    for number, part in enumerate(_PARTS, 1):
        results = [runner.run(load(bundled()[name])) for name in part.experiments]
        done += results
        rows = [
            part.describe(point) | _measurements(point, result.confidence)
            for result in results
            for point in result.points
        ]
        lines = [f"{number}. {part.title}", *table.wrap(results[0].description, "   "), ""]
        lines += table.align([list(rows[0]), *(list(row.values()) for row in rows)], "   ")
        echo("\n".join([*lines, "", *table.wrap(part.moral, "   "), ""]))
    echo('"met": the interval holds the prediction. "<=": no wins, so only an upper bound.')
    return done


def _measurements(point: Estimate, confidence: float) -> dict[str, str]:
    return {
        "wins": "by splitting" if point.is_approximate else f"{point.wins:,} of {point.trials:,}",
        "measured": table.measured(point),
        f"{table.percent(confidence)} interval": table.interval(point),
        "predicted": table.expected(point),
        "verdict": str(point.verdict),
    }
