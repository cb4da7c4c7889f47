"""The unforgeable schemes, in which each block vouches for the one before."""
