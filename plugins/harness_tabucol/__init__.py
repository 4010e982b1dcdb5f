"""Graph colouring, with the tabu search of Hertz and de Werra."""

__all__: list[str] = []
