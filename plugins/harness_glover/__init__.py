"""Max-cut and QUBO, with one-flip tabu search after Glover, Lü and Hao."""

__all__: list[str] = []
