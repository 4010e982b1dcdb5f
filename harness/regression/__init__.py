"""Finding regressions: comparing two sets of runs, the gate that makes them, and asv."""
