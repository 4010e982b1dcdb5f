"""Ranks, tests and verdicts on claims: pure functions over stored runs."""
