"""Writes the report's explanations: who won, and what the terms, problems and solvers are."""

import re
from collections import defaultdict
from collections.abc import Iterator
from html import escape

from harness.analysis.contest import Contest
from harness.analysis.ranking import Leaderboard, Rank
from harness.analysis.stored import Results
from harness.analysis.worth import DECIDED
from harness.core.components import Champion, Component
from harness.core.parameters import parameters_of
from harness.reports import formats
from harness.reports.worth import sentence

_MANY_STARVED = 0.1
_TERMS = {
    "Run": "One solver on one instance, with one random seed and the budget in the title.",
    "Wins": "Each run of one solver is compared with each run of the other on the same instance. "
    "The better value wins, and at equal values the run that got there sooner. A draw counts half.",
    "Reference": "The best value known for an instance: a proven optimum, the best published "
    "value, or the best that the suite's authors found (own best). If there is none, the best "
    "run stands in.",
    "Mean gap": "How much worse than the reference a run ends, in percent, averaged over the runs "
    "and instances. Lower is better, and it decides the ranking.",
    "95% CI": "The 95% confidence interval of the mean gap, in percent.",
    "Worth": "The share of the budget that the leader needs to match this solver, with its 95% "
    "interval. At 0.25, the leader does as well with a quarter of the budget.",
    "Reached": "The share of the runs that reached the reference.",
    "To target": "The search time that reaching the reference is expected to take, with restarts, "
    "on the median instance. A dash means that it was not reached on most instances.",
    "Reached on": "The instances on which at least one run reached the reference.",
    "Iter/s": "Iterations in a second. Solvers differ in how much an iteration does.",
    "Ties": "The ranks that a test of the two at 5% cannot tell from this one, its own among "
    "them. So 1–3 means that this solver might be better or worse than any in ranks 1 to 3, and "
    "“none” means that its rank is sure.",
}


def _text(docstring: str) -> str:
    return re.sub("`(.+?)`", r"<code>\1</code>", escape(" ".join(docstring.split())))


def _list(entries: dict[str, str]) -> str:
    return f"<dl>{''.join(f'<dt>{term}<dd>{said}' for term, said in entries.items())}</dl>"


def glossary() -> str:
    return _list({escape(term): escape(meaning) for term, meaning in _TERMS.items()})


def _certainty(leader: Rank, second: Rank) -> str:
    """Say how sure the leader's lead over the second solver is.

    The second's worth is against the leader, so its losses are the leader's wins.
    """
    if leader.tested_gaps == second.tested_gaps and leader.worst_gap:
        return "The two have the same mean gap on every instance."
    if not (worth := second.worth) or worth.wins is None:
        return "The two share no instance, so their runs cannot be compared."
    said = (
        f"How does {second.solver} compare? {sentence(worth, leader.solver, 'on these instances')}"
    )
    if worth.verdict == "undecided":
        return f"{said} That could be chance: it would take more seeds to tell them apart."
    return f"{said} That is significant at 5%." if worth.verdict in DECIDED else said


def winner(board: Leaderboard) -> str:
    """Who won, in a few words."""
    leader, *others = board.ranks
    if leader.mean_gap is None:
        return "No run gave a valid solution."
    if not others:
        return f"{leader.solver} is the only solver."
    rivals = [row for row in others if row.mean_gap is not None]
    if all(row.worth and row.worth.verdict == "worse" for row in rivals):
        return f"{leader.solver} wins."
    return f"{leader.solver} ranks first, but it is not a clear winner."


def outcome(board: Leaderboard) -> str:
    """By how much the leader is ahead, and how sure that is."""
    leader, *others = board.ranks
    if leader.mean_gap is None:
        return ""
    said = f"Its mean gap to the reference is {formats.gap(leader.mean_gap)}"
    if not others or others[0].mean_gap is None:
        return f"{said}."
    second = others[0]
    said += f", against {formats.gap(second.mean_gap)} for {second.solver}, which comes next."
    alike = [row.solver for row in others[1:] if row.solver in leader.ties]
    more = f" The runs also cannot tell {leader.solver} from {'; '.join(alike)}." * bool(alike)
    starved, runs = (sum(getattr(row, key) for row in board.ranks) for key in ("starved", "runs"))
    if board.budget.time and board.budget.clock == "wall" and starved > _MANY_STARVED * runs:
        more += f" Take care: {starved:,} of the {runs:,} runs had to share their processor."
    return f"{said} {_certainty(leader, second)}{more}"


def _summary(component: Component) -> str:
    return _text((component.__doc__ or "").partition("\n\n")[0])


def _settings(component: Component) -> Iterator[str]:
    """What each setting in a spec means, and what each part that it names is."""
    for parameter in parameters_of(component):
        value = getattr(component, parameter.name)
        if value == parameter.default or isinstance(value, Champion):
            continue
        if parts := parameter.parts(component):
            for part in parts:
                yield f"<code>{escape(f'{parameter.name}={part.name}')}</code>: {_summary(part)}"
                yield from _settings(part)
        else:
            yield f"<code>{escape(parameter.name)}</code>: {_text(parameter.help)}"


def problem(contest: Contest, board: Leaderboard) -> Iterator[str]:
    sense = next(iter(contest.cases.values())).sense
    way = f"{'Lower' if sense == 'min' else 'Higher'} values are better."
    if not (plugin := contest.plugin):
        yield f"<p>The problem is {escape(contest.problem)}, whose plugin is not at hand. {way}</p>"
        return
    yield f"<p><b>{escape(contest.problem)}.</b> {_text(plugin.__doc__ or '')} {way}</p>"
    if settings := list(_settings(plugin)):
        yield f"<p class=note>{'<br>'.join(settings)}</p>"
    shown = {*plugin.objectives(), *(name for row in board.ranks for name in row.columns)}
    if meanings := {name: said for name, said in plugin.meanings().items() if name in shown}:
        yield _list({escape(name): escape(said) for name, said in meanings.items()})


def solvers(results: Results, contest: Contest, board: Leaderboard) -> Iterator[str]:
    """One entry for each kind of solver, with the labels and specs of its variants."""
    kinds: dict[str, list[str]] = defaultdict(list)
    for row in board.ranks:
        kinds[contest.spec_of(row.solver).partition("[")[0]].append(row.solver)
    entries = {}
    for kind, names in kinds.items():
        built = [each for name in names if (each := results.solver(name, contest))]
        parts = [*built[:1], *filter(None, (getattr(each, "champion", None) for each in built[:1]))]
        lines = [" For this problem: ".join(map(_summary, parts)) or "It has no description here."]
        lines += (
            f"<b>{escape(name)}</b> is <code>{escape(contest.spec_of(name))}</code>"
            for name in names
            if contest.spec_of(name) != name
        )
        settings = dict.fromkeys(line for each in built for line in _settings(each))
        lines += (f"<span class=note>{line}</span>" for line in settings)
        entries[escape(kind)] = "<br>".join(lines)
    yield _list(entries)
