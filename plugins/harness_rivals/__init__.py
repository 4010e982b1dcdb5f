"""Other projects' solvers, to measure against."""

__all__: list[str] = []
