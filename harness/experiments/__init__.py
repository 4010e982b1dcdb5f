"""Runs that are chosen by earlier results: tuning."""
