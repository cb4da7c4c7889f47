"""`import wmgames`, in a notebook and beside a package of the user's called `experiments`."""

import base64
import re
import sqlite3
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import experiments
import wmgames
from experiments.exports import HOMES
from tests.configs import write_config

ROOT = Path(__file__).parent.parent
ATTACK = """
import attrs
from adversaries import Adversary
from experiments import EXTRA

@attrs.frozen
class Flip(Adversary):
    flips: int = 0

    def play(self, view):
        text = view.sample()
        text[: self.flips + EXTRA] ^= 1
        view.submit(text)
"""


@pytest.fixture
def repository(folder):
    Path("experiments").mkdir()
    Path("experiments/__init__.py").write_text("EXTRA = 0\n")
    Path("experiments/attacks.py").write_text(ATTACK)
    Path("experiments/errors.py").write_text("raise SystemExit('ours was wanted')")
    write_config()


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_elsewhere_it_has_the_objects_of_experiments():
    assert wmgames.__all__ == experiments.__all__ == sorted(HOMES)
    assert all(getattr(wmgames, name) is getattr(experiments, name) for name in HOMES)
    assert not hasattr(wmgames, "rnu")


def test_experiments_never_imports_itself_by_name():
    for path in (ROOT / "experiments").rglob("*.py"):
        assert not re.search(r"^\s*(from|import) experiments", path.read_text("utf-8"), re.M), path


@pytest.mark.slow
@pytest.mark.parametrize("first", ["experiments", "wmgames; wmgames.run"])
def test_both_packages_work_in_either_order(repository, first):
    script = f"""
import {first}
import wmgames
from experiments.attacks import Flip

options = dict(out="out", workers=2)
given = wmgames.run("c.toml", overrides={{"adversary": Flip(4)}}, **options)
named = {{"name": "experiments.attacks:Flip", "flips": 4}}
again = wmgames.run("c.toml", overrides={{"adversary": named}})
assert again.points[0].wins == given.points[0].wins
try:
    wmgames.run("missing.toml")
except wmgames.ConfigError:
    print(given.points[0].wins)
"""
    assert int(python("-c", script)) > 0
    Path("experiments/__init__.py").write_text("EXTRA = 20\n")
    assert int(python("-c", script)) == 0  # their code changed, so nothing stored is reused


def test_the_command_and_a_script_share_their_trials(repository, command):
    command("run", "c.toml", "--out", "out")
    python("-c", "import wmgames; wmgames.run('c.toml', out='out')")
    python("-m", "wmgames", "run", "c.toml", "--out", "out")
    with sqlite3.connect("out/results.sqlite") as db:
        assert db.execute("SELECT count(DISTINCT point) FROM ranges").fetchone() == (1,)


def test_the_command_says_how_to_reach_their_package(repository, command):
    options = ("run", "c.toml", "--set", "adversary.name=experiments.attacks:Flip")
    assert '"python -m wmgames"' in command(*options).stderr
    assert "Flip against faithfulness" in python("-m", "wmgames", *options)


def test_the_tests_that_new_writes_pass_there(repository, cli):
    cli("new", "adversary", "mine")
    assert "2 passed" in python("-m", "pytest", "-q", "test_mine.py")


@pytest.mark.slow
def test_the_first_recipe_in_a_fresh_kernel(repository):
    page = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
    prompts, recipe = re.findall(r"^```\w.*?\n(.*?)^```$", page, re.M | re.S)[:2]
    Path("prompts.txt").write_text(prompts)
    sources = [
        recipe.replace('"trials": 100', '"trials": 10'),
        "figure",
        "result",
        "import experiments, sys; (experiments.EXTRA, 'matplotlib.pyplot' in sys.modules)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    kernel = ["--ip=127.0.0.1"]
    NotebookClient(notebook, timeout=200, extra_arguments=kernel).execute()
    _, figure, result, theirs = (cell.outputs[-1:] for cell in notebook.cells)
    assert base64.b64decode(figure[0].data["image/png"]).startswith(b"\x89PNG")
    assert "<table>" in result[0].data["text/html"]
    assert theirs[0].data["text/plain"] == "(0, False)"
