"""The targets and the code that an audit picks when the user names none."""

import math
from typing import Any

import oracles as o
from oracles.component import InvalidValue
from schemes import Scheme
from schemes.coded import CodedScheme

from ...laws.binomial import at_most

_FALSE_POSITIVE_RATE = 1e-4


def counter_code(n: int, samples: int) -> dict[str, Any]:
    """The counter code with the largest radius at the other schemes' false-positive rate.

    That rate is for each window that a sliding Ver tries.
    """
    for radius in range(n // 2, -1, -1):
        if samples * at_most(radius, n, 0.5) <= _FALSE_POSITIVE_RATE:
            return {"name": "counter", "n": n, "radius": radius, "capacity": samples}
    least = math.ceil(math.log2(samples / _FALSE_POSITIVE_RATE))
    raise InvalidValue("--length", f"must be at least {least} to keep false positives rare")


def envelopes(scheme: Scheme, model: o.Model, length: int) -> tuple[o.Target, o.Target]:
    """What Ver should accept, and what it may accept."""
    if isinstance(scheme, CodedScheme) and (model.alphabet == 2 or scheme.message_length):
        return scheme.envelopes()
    if model.alphabet == 2:  # random bits are within half their length of each other
        block = o.Block(length)
        return o.Target(block, o.Hamming(length // 20)), o.Target(block, o.Hamming(length // 4))
    # A quotation is eight tokens, or enough of a small alphabet that chance does not make one.
    passage = min(length, max(8, math.ceil(64 / math.log2(model.alphabet))))
    return (
        o.Target(o.PathMeasure(length), o.Edit(fraction=0.1), sliding=True, window=length),
        o.Target(o.SelectAll(), o.Edit(passage // 8), sliding=True, passage=passage),
    )
