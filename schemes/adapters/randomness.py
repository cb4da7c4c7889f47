"""The global generators of PyTorch, NumPy and Python, for code that draws from them."""

import contextlib
import hashlib
import random
from collections.abc import Iterator
from typing import Any

import numpy as np


@contextlib.contextmanager
def kept(torch: Any) -> Iterator[None]:
    """Leave all three as they were."""
    states = torch.default_generator.get_state(), np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        yield
    finally:
        torch.default_generator.set_state(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
        random.setstate(states[2])


@contextlib.contextmanager
def seeded(torch: Any, *material: object) -> Iterator[None]:
    """Inside, all three follow from the material alone."""
    digest = hashlib.sha256(ascii(material).encode()).digest()
    with kept(torch):
        torch.default_generator.manual_seed(int.from_bytes(digest[:8]))
        np.random.seed(int.from_bytes(digest[8:12]))  # noqa: NPY002
        random.seed(int.from_bytes(digest[12:20]))
        yield
