"""The one loop that adds runs until each question is settled or the time is up."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol, TypeVar

from harness.workers.observer import Observer, Stopped


class Inquiry(Protocol):
    """A question that more runs may settle. Its stop rule is `is_open`."""

    @property
    def is_open(self) -> bool: ...

    def advance(self) -> None:
        """Make the next few seconds of runs, and look at them if the plan says so."""


Some = TypeVar("Some", bound=Inquiry)


class Deadline(Observer):
    """An observer that ends the runs under way, by raising `Stopped`, once its minutes are over."""

    def __init__(self, minutes: float = math.inf) -> None:
        self._end = time.monotonic() + 60 * minutes

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def waiting(self) -> None:
        if self.seconds_left < 0:
            raise Stopped


def drive(
    inquiries: Sequence[Some],
    deadline: Deadline | None = None,
    stage: Callable[[Some], int] = lambda _: 0,
    on_turn: Callable[[Some], None] = lambda _: None,
) -> None:
    """Advance the open inquiries in turns. At the lowest `stage`, the least served goes."""
    spent = [0.0] * len(inquiries)
    with suppress(Stopped):
        while waiting := [n for n, each in enumerate(inquiries) if each.is_open]:
            began, next_one = (
                time.monotonic(),
                min(waiting, key=lambda n: (stage(inquiries[n]), spent[n])),
            )
            on_turn(inquiries[next_one])
            if deadline:
                deadline.waiting()
            inquiries[next_one].advance()
            spent[next_one] += time.monotonic() - began
