"""Which instances count as one in statistics: those of one family, or with the same content."""

from collections.abc import Iterable, Sequence


def linked(marks: Sequence[Iterable[object]]) -> list[int]:
    """For each item, the place of the first that a chain of shared marks links it to."""
    leader = list(range(len(marks)))
    holder: dict[object, int] = {}

    def first(place: int) -> int:
        while leader[place] != place:
            place = leader[place]
        return place

    for place, own in enumerate(marks):
        for mark in filter(None, own):
            low, high = sorted((first(holder.setdefault(mark, place)), first(place)))
            leader[high] = low
    return [first(place) for place in range(len(marks))]
