"""The commands for people who write components: list, new and check."""

import sys
from pathlib import Path

import click

from . import options
from .terminal import echo


@click.command("list")
@click.argument("topic", required=False)
def list_(topic: str | None) -> None:
    """List components, their fields, and bundled experiments.

    TOPIC is a kind (such as adversaries), a component, or a bundled experiment, whose config is
    then printed.
    """
    from ..jobs.listing import listing

    echo(listing(topic))


@click.command()
@click.argument("kind", type=click.Choice(["adversary", "scheme", "game"], False))
@click.argument("name")
def new(kind: str, name: str) -> None:
    """Write a working class, its config and a test into this folder. Nothing is overwritten."""
    from ..authoring.scaffold import scaffold

    source, config, test = scaffold(kind, name, Path())
    echo(f"Wrote {source}, {config} and {test}. Edit the first, then:")
    echo(f"  wmgames check {config}\n  wmgames run {config} --out results")


@click.command()
@click.argument("targets", metavar="TARGET...", nargs=-1, required=True)
def check(targets: tuple[str, ...]) -> None:
    """Try components, and name the likely cause of each fault.

    A TARGET is a config, whose components are all tried; a component, as a name, file.py:Class or
    a table; a file.py, for all that it defines; or an attribution map, as file.py:function. The
    exit status is 1 if there is a fault.
    """
    from ..authoring.checker import examine
    from ..output.table import wrap

    sound = True
    for target in targets:
        subject = options.component(target, "TARGET") if target.lstrip().startswith("{") else target
        for title, faults in examine(subject):
            echo(f"{'FAULT' if faults else 'ok':5}  {title}")
            for fault in faults:
                cause, _, details = fault.partition("\n")
                echo("\n".join(wrap(cause, " " * 7)))
                for line in details.splitlines():
                    echo(" " * 9 + line)
                sound = False
    sys.exit(0 if sound else 1)
