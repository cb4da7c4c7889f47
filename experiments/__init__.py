"""Run experiments: configs, the runner, results, and the `wmgames` command."""

import importlib
from typing import TYPE_CHECKING, Any

from experiments.errors import ConfigError, RunError, TrialError

if TYPE_CHECKING:
    from experiments.authoring.checker import check
    from experiments.jobs.audit.running import audit
    from experiments.laws.law import Law
    from experiments.records.results import Estimate, Result
    from experiments.storage.archive import stored
    from experiments.storage.trials import scores
    from experiments.trials.runner import estimate, run

__all__ = [
    "ConfigError",
    "Estimate",
    "Law",
    "Result",
    "RunError",
    "TrialError",
    "audit",
    "check",
    "estimate",
    "run",
    "scores",
    "stored",
]

# Imported on first use, so that `wmgames --help` does not wait for NumPy.
_HOMES = {
    "Estimate": "records.results",
    "Law": "laws.law",
    "Result": "records.results",
    "audit": "jobs.audit.running",
    "check": "authoring.checker",
    "estimate": "trials.runner",
    "run": "trials.runner",
    "scores": "storage.trials",
    "stored": "storage.archive",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    _refuse_shadows()
    return getattr(importlib.import_module(f"experiments.{_HOMES[name]}"), name)


def _refuse_shadows() -> None:
    from importlib.util import find_spec
    from pathlib import Path

    from experiments.packages import ROOT, SIMULATION

    for package in SIMULATION:
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).parent.parent != ROOT:
            raise ImportError(
                f'{spec.origin} hides the wmgames package "{package}". Rename it, or start '
                "Python with -P, or use the wmgames command, which is not affected."
            )
