"""A second name for our package `experiments`, under which a worker can import it too."""

from wmgames._home import FOLDER

__path__ = [str(FOLDER)]
