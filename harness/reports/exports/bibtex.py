"""BibTeX for the solvers, problems and references behind some results."""

import re
import unicodedata
from collections.abc import Iterator

from harness.analysis.stored import Results
from harness.core.components import nested
from harness.reports.markup import latex_text

_AUTHOR = r"(?:[^\W\d_]\. )+[^,]+?"
_PAPER = re.compile(rf"(?P<author>{_AUTHOR}(?:(?:, | and ){_AUTHOR})*), (?!{_AUTHOR},)(?P<rest>.+)")
_JOURNAL = re.compile(
    r"(?P<title>.+), (?P<journal>[^,]+) (?P<volume>\d+) \((?P<year>\d{4})\), (?P<pages>\d+-\d+)"
    r"(?:; (?P<note>.+))?"
)
_REPORT = re.compile(r"(?P<title>.+?)(?:, (?P<howpublished>[A-Z].+?))?(?: \((?P<year>\d{4})\))?")
_BRIEF = re.compile(
    r"(?P<author>[^\d:]+) (?P<year>\d{4}), (?P<journal>[^,\d]+) (?P<volume>\d+):(?P<pages>\d+-\d+)"
)


def _fields(citation: str) -> dict[str, str]:
    """What the text states, and no more. Text in no known form is kept whole as a note."""
    if paper := _PAPER.fullmatch(citation):
        rest = _JOURNAL.fullmatch(paper["rest"]) or _REPORT.fullmatch(paper["rest"])
        found = {"author": paper["author"], **(rest.groupdict() if rest else {})}
    elif brief := _BRIEF.match(citation):  # what follows names a table, which is no other work
        found = brief.groupdict()
    else:
        return {"note": citation}
    found["author"] = re.sub(", | & ", " and ", found["author"]).replace(" et al.", " and others")
    return {name: text for name, text in found.items() if text}


def _key(fields: dict[str, str]) -> str:
    words = (
        fields["author"].split(" and ")[0].split()[-1:]
        if "author" in fields
        else fields["note"].split()[:1]
    )
    plain = unicodedata.normalize("NFKD", "".join(words) + fields.get("year", "")).lower()
    return re.sub("[^a-z0-9]", "", plain) or "source"


def _citations(results: Results) -> Iterator[str]:
    for contest in results.contests:
        solvers = (results.solver(spec, contest) for spec in contest.entries)
        for component in filter(None, (contest.plugin, *solvers)):
            yield from (part.citation for part in nested(component))
        references = (case.reference for case in contest.cases.values())
        sources = (each.source for each in references if each and each.standing != "ours")
        yield from (source for source in sources if not source.startswith("Proven by this project"))


def _value(name: str, text: str) -> str:
    """BibTeX counts braces even behind a backslash."""
    text = latex_text(text).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
    return (
        text.replace("-", "--") if name == "pages" else f"{{{text}}}" if name == "title" else text
    )


def bibtex(results: Results) -> str:
    entries: dict[str, dict[str, str]] = {}
    for fields in map(_fields, filter(None, dict.fromkeys(_citations(results)))):
        if fields not in entries.values():
            keys = (_key(fields) + f"-{n}" * (n > 1) for n in range(1, len(entries) + 2))
            entries[next(key for key in keys if key not in entries)] = fields
    blocks = []
    for key, fields in entries.items():
        sorting = {} if "author" in fields else {"key": key}
        lines = (
            f"  {name} = {{{_value(name, text)}}}," for name, text in (fields | sorting).items()
        )
        kind = "article" if "journal" in fields else "misc"
        blocks.append("\n".join([f"@{kind}{{{key},", *lines, "}\n"]))
    return "\n".join(blocks)
