"""Compares solvers by runs that it chooses as it goes: trials, scores, tuning and the gate."""
