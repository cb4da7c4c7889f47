"""The paper's reductions, which turn one adversary into another."""
