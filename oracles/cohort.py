"""How a trial waits for a model, so that one forward pass can serve many trials."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from greenlet import GreenletExit, getcurrent, greenlet


class Server(Protocol):
    def serve(self, requests: Sequence[Any]) -> list[Any]:
        """An answer to each request, which must not depend on the others."""


class Wish(NamedTuple):
    """`size` is in proportion to the work that the request makes."""

    server: Server
    request: Any
    size: int


class Member(greenlet):
    """A trial that is played beside others. It hands each wish to its parent, and waits."""

    dismissed = False


def ask(server: Server, request: object, size: int) -> Any:
    """The server's answer: at once, or in a cohort when the other trials have asked too."""
    current = getcurrent()
    if not isinstance(current, Member):
        return server.serve([request])[0]
    if current.dismissed or current.parent is None:
        raise GreenletExit
    return current.parent.switch(Wish(server, request, size))
