"""Judges whether new code is worse, slower or larger than its base, for `compare` and the gate."""
