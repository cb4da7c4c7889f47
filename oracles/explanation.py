"""Why a candidate is attributed, or how narrowly it is not."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from oracles.ledger import Snapshot
from oracles.predicates import Predicate
from oracles.rules import Rule
from oracles.search import close_spans
from oracles.strings import Symbols, distance, windows
from oracles.transcript import Span

Piece = tuple[int, Symbols]
"""A part of the candidate, after the offset at which it starts."""


@attrs.frozen
class Decision:
    """An attribution decision with its grounds.

    `span` is the selected span that the candidate is close to, or else the nearest miss; None if
    the ledger has no span of a fitting length. `distance` is the predicate's distance to it, and
    the compared window of the candidate starts at `offset` and has this `length`.
    """

    attributed: bool
    reason: str
    span: Span | None = None
    distance: int | None = None
    offset: int = 0
    length: int = 0

    def __str__(self) -> str:
        verdict = "attributed" if self.attributed else "not attributed"
        if self.span is None:
            return f"{verdict}: {self.reason}"
        facts = f"potential {self.span.potential:.6g}"
        if self.distance is not None:
            facts = f"distance {self.distance}, {facts}"
        if self.offset:
            facts += f", candidate's window at {self.offset}"
        joint = " to" if self.attributed else "; the nearest miss is"
        return f"{verdict}{joint} {self.span} ({facts}): {self.reason}"


def decide(
    pieces: Sequence[Piece], rule: Rule, predicate: Predicate, snapshot: Snapshot
) -> Decision:
    """Explain the decision on a candidate, given whole or with its sliding windows."""
    shape, final = rule.shape(), snapshot.ledger.now()

    def close(as_of: Snapshot, shaped: bool) -> Iterator[tuple[Piece, Span]]:
        for offset, piece in pieces:
            for span in close_spans(piece, predicate, shape if shaped else None, as_of):
                yield (offset, piece), span

    def nearest(found: Iterator[tuple[Piece, Span]]) -> Decision | None:
        decisions = []
        for (offset, piece), span in found:
            gap = predicate.distance(span.symbols, piece)
            decisions.append(Decision(False, "", span, gap, offset, len(piece)))
        return min(
            decisions, key=lambda d: np.inf if d.distance is None else d.distance, default=None
        )

    if best := nearest(hit for hit in close(snapshot, True) if rule.takes(hit[1])):
        return attrs.evolve(best, attributed=True, reason="selected, and close enough")
    if (best := nearest(hit for hit in close(final, True) if rule.takes(hit[1]))) and best.span:
        complete = (best.span.number, best.span.stop)
        return attrs.evolve(
            best, reason=f"it was complete only at {complete}, after {snapshot.time}"
        )
    if (best := nearest(close(snapshot, True)) or nearest(close(snapshot, False))) and best.span:
        return attrs.evolve(best, reason=f"close enough, but {rule.refusal(best.span)}")
    length = len(pieces[0][1])
    stride = shape.stride if shape and shape.length == length else 1
    if (
        best := nearest(
            _nearest_spans([p for p in pieces if len(p[1]) == length], stride, snapshot)
        )
    ) and best.span:
        reason = f'not close enough for the predicate "{predicate.label()}"'
        if (radius := predicate.hamming_radius(length)) is not None:
            reason += f", which allows distance {radius}"
        if not rule.takes(best.span):
            reason += f"; also, {rule.refusal(best.span)}"
        return attrs.evolve(best, reason=reason)
    if not length:
        return Decision(False, "the candidate is empty")
    return Decision(False, f"no response had {length} symbols at time {snapshot.time}")


def _nearest_spans(
    pieces: Sequence[Piece], stride: int, snapshot: Snapshot
) -> Iterator[tuple[Piece, Span]]:
    for offset, piece in pieces:
        for transcript, size in snapshot.responses():
            if 0 < len(piece) <= size:
                rows = windows(transcript.symbols[:size], len(piece), stride)
                start = stride * int(np.argmin([distance(row, piece) for row in rows]))
                yield (offset, piece), Span(transcript, start, start + len(piece))
