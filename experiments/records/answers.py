"""What an audit finds out about one scheme."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs


class Wording(NamedTuple):
    """`win` is what the question's rate counts."""

    words: str
    game: str
    win: str


QUESTIONS = {
    "detects": Wording("Does it find its own unedited text?", "robustness", "missed"),
    "edits": Wording("Does it still, after small edits, cuts and pasting?", "robustness", "missed"),
    "human-text": Wording("Does it accuse people?", "soundness", "flagged"),
    "crafted-text": Wording(
        "Can text be flagged that was made without any query?", "soundness", "flagged"
    ),
    "spoofing": Wording("Can it be forged from samples?", "soundness", "forged"),
    "spoofing-with-detector": Wording(
        "And by someone who may also ask the detector?", "soundness", "forged"
    ),
    "noticed": Wording("Can users tell that it is on?", "undetectability", "advantage"),
}
QUALITIES = {"log_perplexity": math.inf, "repetition": 1, "diversity": 1}
"""The measures of quality, each with the most that it can be."""

_HELD_BELOW = {"probability": 0.25, "advantage": 0.5}


@attrs.frozen(kw_only=True)
class Attempt:
    """One adversary on one question. It breaks the question with a rate above `allowed`.

    A miss rate is over the `trials` whose text was inside the target; `outside` counts the others.
    A forgery's rate is over all trials, and `quoted` counts those that a quotation spoiled.
    """

    adversary: str
    experiment: str
    quantity: str
    trials: int
    wins: int
    outside: int
    quoted: int
    rate: float
    low: float
    high: float
    allowed: float
    tested: bool

    @property
    def breaks(self) -> bool:
        return self.low > self.allowed


def grade(attempts: Sequence[Attempt]) -> str:
    tested = [attempt for attempt in attempts if attempt.tested]
    if not tested:
        return "untested"
    if any(attempt.breaks for attempt in tested):
        return "broken"
    return "held" if all(a.high < _HELD_BELOW[a.quantity] for a in tested) else "undecided"


@attrs.frozen(kw_only=True)
class Answer:
    """One scheme under one question.

    If it is broken, `witness` has the texts of a win, and `replay` the command that plays it again.
    `left_out` has the reason for each of the question's adversaries that did not play.
    """

    scheme: str
    question: str
    attempts: list[Attempt]
    left_out: dict[str, str]
    witness: list[dict[str, Any]] = attrs.Factory(list)
    replay: str | None = None

    @classmethod
    def from_plain(cls, data: dict[str, Any]) -> "Answer":
        fields = {name: data[name] for name in attrs.fields_dict(cls)}
        fields["attempts"] = [Attempt(**entry) for entry in data["attempts"]]
        return cls(**fields)

    @property
    def grade(self) -> str:
        """One of "broken", "held", "undecided" and "untested"."""
        return grade(self.attempts)

    @property
    def strongest(self) -> Attempt:
        return max(self.attempts, key=lambda a: (a.tested, a.breaks, a.low, a.rate, a.high))

    @property
    def bound(self) -> float:
        """No adversary that was tried has a higher rate."""
        return max((attempt.high for attempt in self.attempts if attempt.tested), default=1.0)

    def as_plain(self) -> dict[str, Any]:
        """With the grade, and the strongest attempt's evidence."""
        keys = ("adversary", "trials", "wins", "rate", "low", "allowed")
        best = {key: getattr(self.strongest, key) if self.attempts else None for key in keys}
        return {**attrs.asdict(self), "grade": self.grade, **best, "high": self.bound}


@attrs.frozen(kw_only=True)
class Measurements:
    """What gets no grade. Each part is empty or None if it was not measured.

    `by_length` and `by_change` have a detection rate for each adversary, beside the mean `length`
    of its strings or the share that it `changed`. `quality` has [mean, low, high] for each measure,
    in the "marked" and the "plain" world. `worst_key` is about human text.
    """

    scheme: str
    fixed_key: bool
    by_length: list[dict[str, Any]]
    by_change: list[dict[str, Any]]
    quality: dict[str, dict[str, list[float | None]]]
    roc: dict[str, Any] | None
    worst_key: dict[str, Any] | None
