"""The ways to show results."""
