"""Attacks on pseudorandom codes."""
