"""Ctrl-C and SIGTERM, which both end a command in one line. Importing this must stay cheap."""

import os
import signal
import sys

_WORDS = {signal.SIGINT: "interrupted", signal.SIGTERM: "terminated"}

received: list[signal.Signals] = []
"""The signals so far. Whatever error follows one, such as an import cut short, is its doing."""


def end_at_once() -> None:
    """For the times when there is nothing to save."""

    def end(number: int, _: object) -> None:
        received.append(signal.Signals(number))
        status, word = ending()
        try:
            os.write(2, f"{word}\n".encode())
        finally:
            os._exit(status)

    _handle(end)


def end_in_order() -> None:
    """Raise `KeyboardInterrupt`, so that trials are stored and workers ended on the way out."""

    def interrupt(number: int, _: object) -> None:
        received.append(signal.Signals(number))
        raise KeyboardInterrupt

    def dropped(report: "sys.UnraisableHookArgs") -> None:
        if report.exc_type is not KeyboardInterrupt:
            sys.__unraisablehook__(report)
            return
        import threading  # it fell into a finaliser, where Python drops it: send it again

        threading.Timer(0.05, os.kill, (os.getpid(), received[-1])).start()

    _handle(interrupt)
    sys.unraisablehook = dropped


def ignore() -> None:
    """For the last moments, when the work is done."""
    _handle(signal.SIG_IGN)


def ending() -> tuple[int, str]:
    """The exit status and the word for the first signal."""
    first = received[0] if received else signal.SIGINT
    return 128 + first, _WORDS[first]


def _handle(handler: "signal._HANDLER") -> None:
    for number in _WORDS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as for a job in the background
            signal.signal(number, handler)
