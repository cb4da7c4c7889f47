"""The `wmgames` process, which takes charge of signals before it imports anything slow."""

from experiments import signals


def start() -> None:
    signals.end_at_once()
    from experiments.cli import main
    from experiments.commands.terminal import outlive_pipes

    outlive_pipes()
    try:
        signals.end_in_order()
        main()
    finally:
        signals.ignore()
