"""Attacks on the chains and their signatures."""
