"""From trials to counts, intervals and verdicts."""
