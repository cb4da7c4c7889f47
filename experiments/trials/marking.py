"""A trial's strings as text, with the passages marked that the ledger holds."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from games.story import Story
from oracles.models.model import Model
from oracles.strings import Symbols, widen, windows

_SHOWN = 400  # symbols of a string
_RESPONSES = 3


def marked_texts(story: Story, model: Model) -> list[dict[str, Any]]:
    """The submitted string; or if there is none, the first responses, each against the others.

    Each has `pieces`: text, and whether it lies in a `run` of symbols that a response has too.
    """
    responses = [t.symbols for ledger in story.ledgers for t in ledger.transcripts]
    for event in story.events:
        if event.action == "submit" and isinstance(event.argument, np.ndarray):
            count, place = event.time or (0, 0)
            known = [
                *responses[: max(0, count - 1)],
                *(r[:place] for r in responses[count - 1 : count]),
            ]
            return [_marked("submitted", event.argument, known, model)]
    return [
        _marked(f"response {i + 1}", response, responses[:i] + responses[i + 1 :], model)
        for i, response in enumerate(responses[:_RESPONSES])
    ]


def _marked(label: str, string: Symbols, others: Sequence[Symbols], model: Model) -> dict[str, Any]:
    run, shown = max(4, math.ceil(32 / math.log2(model.alphabet))), widen(string[:_SHOWN])
    known = {
        w.tobytes() for other in others if len(other) >= run for w in windows(widen(other), run)
    }
    # Symbols of runs that overlap share a number, so that two passages side by side stay two.
    passages = np.zeros(len(shown), int)
    for start in range(len(shown) - run + 1):
        if shown[start : start + run].tobytes() in known:
            passages[start : start + run] = passages[start] or start + 1
    pieces, stop, done = [], 0, 0
    for passage, group in itertools.groupby(passages.tolist()):
        stop += len(list(group))
        text = model.decode(shown[:stop])  # from the start, as a token's text depends on its place
        pieces.append([text[done:], bool(passage)])
        done = len(text)
    return {"label": label, "run": run, "pieces": pieces, "cut": len(string) > _SHOWN}
