"""The global generators of Python, NumPy and PyTorch, for code that draws from them."""

import contextlib
import hashlib
import random
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np


class States(NamedTuple):
    """`torch` is None until something has imported PyTorch."""

    python: Any
    numpy: Any
    torch: Any

    def restore(self) -> None:
        random.setstate(self.python)
        np.random.set_state(self.numpy)  # noqa: NPY002
        if self.torch is not None:
            _torch_generator().set_state(self.torch)


def _torch_generator() -> Any:
    return getattr(sys.modules.get("torch"), "default_generator", None)


def states() -> States:
    torch = _torch_generator()
    numpy: Any = np.random.get_state(legacy=False)  # noqa: NPY002
    if "key" in numpy["state"]:  # a list is restored many times faster than an array
        numpy["state"]["key"] = numpy["state"]["key"].tolist()
    return States(random.getstate(), numpy, torch and torch.get_state())


def seed(*material: object) -> None:
    """From here on, all three follow from the material alone."""
    digest = hashlib.sha256(ascii(material).encode()).digest()
    if torch := _torch_generator():
        torch.manual_seed(int.from_bytes(digest[:8]))
    np.random.seed(int.from_bytes(digest[8:12]))  # noqa: NPY002
    random.seed(int.from_bytes(digest[12:20]))


@contextlib.contextmanager
def seeded(*material: object) -> Iterator[None]:
    """Seed all three, and afterwards leave them as they were."""
    before = states()
    seed(*material)
    try:
        yield
    finally:
        before.restore()


class Private:
    """All three as one user has them: each `with` goes on where the last one stopped."""

    def __init__(self, *material: object) -> None:
        with seeded(*material):
            self._own = states()

    def __enter__(self) -> None:
        self._others = states()
        self._own.restore()

    def __exit__(self, *_: object) -> None:
        self._own = states()
        self._others.restore()
