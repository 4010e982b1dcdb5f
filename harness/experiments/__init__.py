"""Runs that are chosen by earlier results: trials and tuning."""
