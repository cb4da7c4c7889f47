"""The `wmgames` process, which takes charge of signals before it imports anything slow."""

from . import signals


def start() -> None:
    signals.end_at_once()
    from .cli import main
    from .commands.terminal import outlive_pipes

    outlive_pipes()
    try:
        signals.end_in_order()
        main()
    finally:
        signals.ignore()
