"""The job shop, with the tabu search of Nowicki and Smutnicki."""

__all__: list[str] = []
