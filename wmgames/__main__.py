"""The `wmgames` command, and `python -m wmgames`."""

from wmgames._home import load


def start() -> None:
    load("launch").start()


if __name__ == "__main__":
    start()
