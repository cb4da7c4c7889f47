"""Results as one HTML page that needs nothing else."""

import base64
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from ..configs.writing import save
from ..records.answers import QUESTIONS, Answer, Measurements
from ..records.labels import label, printable
from ..records.results import Result
from ..storage import archive
from ..storage.store import Store
from . import grid, scorecard, table
from .curves import draw_all
from .figure import draw, render


@cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        table=table,
        scorecard=scorecard,
        answer_grid=grid,
        questions=QUESTIONS,
        label=label,
        picture=_picture,
        verdict=_verdict,
    )
    return environment.get_template(name)


def write_report(
    store: Store,
    path: Path,
    names: Sequence[str] = (),
    findings: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Report on the named experiments, or on all.

    `findings` names the records of statements and of audits to show; by default, all those that
    rest on these experiments.
    """
    results = {result.name: result for result in archive.read(store, names)}
    results = {name: results[name] for name in names or results}

    def found(kind: str) -> list[Any]:
        records = dict(store.records(kind))
        return list(
            records.values()
            if findings is None
            else map(records.__getitem__, findings.get(kind, ()))
        )

    statements = [s for s in found("statement") if results.keys() >= set(s["experiments"])]
    cells = [scorecard.Cell.from_plain(c) for c in found("cell") if c["experiment"] in results]
    answers = [
        Answer.from_plain(answer)
        for answer in found("answer")
        if all(attempt["experiment"] in results for attempt in answer["attempts"])
    ]
    audited = {answer.scheme for answer in answers}
    measurements = [Measurements(**m) for m in found("measurements") if m["scheme"] in audited]
    covered = {name for statement in statements for name in statement["experiments"]}
    covered |= {name for cell in cells for name in (cell.experiment, f"{cell.experiment}, control")}
    covered |= {name for name in results if name.rpartition(": ")[0] in audited}
    page = _template("report.html").render(
        results=list(results.values()),
        loose=[result for result in results.values() if result.name not in covered],
        anchors={name: f"e{index}" for index, name in enumerate(results)},
        statements=statements,
        cells=cells,
        answers=answers,
        audit_measurements=measurements,
        curves={name: _as_url(figure) for name, figure in draw_all(measurements).items()},
        witnesses=archive.witnesses(store),
    )
    save(path, printable(page).encode())


def as_fragment(result: Result) -> str:
    """One result, for a notebook."""
    return printable(_template("notebook.html").render(result=result))


def _picture(result: Result) -> str:
    return _as_url(draw(result))


def _as_url(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()


def _verdict(result: Result) -> tuple[str, str]:
    """A result in a word, and the detail behind it."""
    points, verdicts = result.points, Counter(point.verdict for point in result.points)
    if stopped := [point for point in points if point.ended in ("unfinished", "error")]:
        return "unfinished", f"{len(stopped)} of {len(points)} points did not finish"
    for word in ("refuted", "inconclusive", "met"):
        if verdicts[word]:
            detail = f"at {verdicts[word]} of {len(points)} point{'s' * (len(points) > 1)}"
            if untested := sum(point.untested is not None for point in points):
                detail += f"; at {untested}, no trial could have been won"
            return word, detail
    best = max(points, key=lambda point: (point.low, not point.untested, point.high))
    where = f", at {label(best.parameters)}" if best.parameters and best.low else ""
    if best.untested:
        return "untested", best.untested
    return table.finding(
        best
    ), f"{best.quantity} {table.measured(best)} {table.interval(best)}{where}"
