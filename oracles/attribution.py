"""The ideal attribution function: a selection rule and a predicate, applied to a ledger."""

from collections.abc import Iterator
from functools import cached_property

import attrs

from oracles.component import InvalidValue, whole
from oracles.explanation import Decision, decide
from oracles.ledger import Ledger, Snapshot
from oracles.predicates import Exact, Predicate
from oracles.rules import Rule, Shape
from oracles.search import close_spans
from oracles.strings import Symbols, as_string, windows


@attrs.frozen(slots=False)
class Target:
    """An attribution mechanism: the spans that `rule` selects, expanded by `predicate`.

    With `sliding`, a longer candidate is also attributed if any of its windows is. A window has the
    length that a built-in block rule selects; for any other rule, give it as `window`.
    """

    rule: Rule
    predicate: Predicate = attrs.field(default=Exact())
    sliding: bool = False
    window: int | None = attrs.field(default=None, validator=whole(1))

    def __attrs_post_init__(self) -> None:
        if self.window is not None and not self.sliding:
            raise InvalidValue("window", "has no effect without sliding = true")
        if self.sliding and self.span_length is None:
            raise InvalidValue(
                "window", f'missing key: rule "{self.rule.label()}" has no fixed length'
            )

    @cached_property
    def shape(self) -> Shape | None:
        """The rule's, worked out once."""
        return self.rule.shape()

    @property
    def span_length(self) -> int | None:
        """The length of the candidates that this target is about, if it has one."""
        return self.window or (self.shape.length if self.shape else None)

    def attributes(self, candidate: object, ledger: Ledger | Snapshot) -> bool:
        """Attr_t(zeta): whether the candidate is close to a span that was selected by then."""
        snapshot = ledger.now() if isinstance(ledger, Ledger) else ledger
        return self.attributes_checked(as_string(candidate, snapshot.ledger.alphabet), snapshot)

    def attributes_checked(self, candidate: Symbols, snapshot: Snapshot) -> bool:
        """`attributes`, for a candidate that has been through `as_string`."""
        if not self.sliding:
            return self._holds(candidate, snapshot)
        return any(self._holds(piece, snapshot) for _, piece in self._pieces(candidate))

    def _holds(self, piece: Symbols, snapshot: Snapshot) -> bool:
        shape, (i, j) = self.shape, snapshot.time
        if shape and i <= 1 and j < shape.length:
            return False
        for span in close_spans(piece, self.predicate, shape, snapshot):
            if (shape and shape.sufficient) or self.rule.takes(span):
                return True
        return False

    def explain(self, candidate: object, ledger: Ledger | Snapshot) -> Decision:
        """The same decision, with the span behind it, or the nearest miss and why it missed."""
        snapshot = ledger.now() if isinstance(ledger, Ledger) else ledger
        pieces = self._pieces(as_string(candidate, snapshot.ledger.alphabet))
        return decide(list(pieces), self.rule, self.predicate, snapshot)

    def _pieces(self, candidate: Symbols) -> Iterator[tuple[int, Symbols]]:
        """What is held against the ledger, each with its offset: the windows, and the whole."""
        length = self.span_length if self.sliding else None
        if length and len(candidate) > length:
            yield from enumerate(windows(candidate, length))
        yield 0, candidate
