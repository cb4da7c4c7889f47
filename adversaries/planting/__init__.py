"""Attacks on the ideal ledger itself: getting a chosen string attributed."""
