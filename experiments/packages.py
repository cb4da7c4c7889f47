"""Our five packages, and the folder that holds them."""

import os
from pathlib import Path

SIMULATION = ("oracles", "schemes", "games", "adversaries")
PACKAGES = (*SIMULATION, "experiments")
ROOT = Path(__file__).parents[1]
OUR_FOLDERS = tuple(f"{ROOT / package}{os.sep}" for package in PACKAGES)
