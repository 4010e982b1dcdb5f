"""Formats a solver's worth, in figures and in words."""

from harness.analysis.worth import DECIDED, Worth


def factor(times: float) -> str:
    """A factor as text, with two digits, or three just above 1."""
    return f"{times:.{0 if times >= 9.95 else 1 if times >= 1.3 else 2 if times >= 0.1 else 3}f}"


def ends(low: float | None, high: float | None, between: str = " to ") -> str:
    if low and high:
        return f"{factor(low)}{between}{factor(high)}"
    return f"over {factor(low)}" if low else f"under {factor(high)}" if high else ""


def summary(worth: Worth) -> str:
    """A worth as text, such as `1.6 times, 1.3 to 2.2`. An interval with one end stands alone."""
    interval = ends(worth.worth_low, worth.worth_high)
    if worth.worth and worth.worth_low and worth.worth_high:
        return f"{factor(worth.worth)} times, {interval}"
    return f"{interval} times" if interval else "unknown"


def brief(worth: Worth) -> str:
    """A verdict in a few words, for a list of classes or budgets."""
    known = f"worth {summary(worth)}, " if worth.worth_low or worth.worth_high else ""
    return f"{worth.verdict}, {known}wins {worth.wins or 0:.0%}"


def _needs(worth: Worth, solver: str, opponent: str) -> str:
    """What the loser needs to match the winner."""
    times, low, high = worth.worth, worth.worth_low, worth.worth_high
    if worth.verdict == "worse":
        solver, opponent = opponent, solver
        times, low, high = (each and 1 / each for each in (times, high, low))
    if times and low and high:
        size = f"{factor(times)} times the budget"
        return f"{opponent} needs {size} to match {solver} ({ends(low, high)})"
    size = f"over {factor(low)} times the" if low and low > 1.005 else "more"
    return f"{opponent} needs {size} budget to match {solver}"


def sentence(worth: Worth, opponent: str, scope: str) -> str:
    """A verdict in full, as every command words it. `scope` says where it holds."""
    if worth.verdict in DECIDED:
        said = f"{worth.verdict.capitalize()} {scope}: {_needs(worth, 'it', opponent)}"
    elif worth.verdict == "equivalent":
        said = f"It is equivalent to {opponent} {scope}: its worth is {summary(worth)}"
    else:
        said = f"Undecided {scope}: its worth is {summary(worth)}"
    return f"{said}. It wins {worth.wins or 0:.0%} of the comparisons between two runs."
