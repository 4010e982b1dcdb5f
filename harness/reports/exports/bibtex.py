"""Writes BibTeX entries for the solvers, problems and references behind some results."""

import re
import unicodedata
from collections.abc import Iterator

from harness.analysis.stored import Results
from harness.core.components import nested
from harness.reports.exports.citations import fields_of, works_in
from harness.reports.markup import latex_text


def _key(fields: dict[str, str]) -> str:
    first = fields.get("author", "").split(" and ")[0].partition(",")[0]
    words = first.split()[-1:] or fields["note"].split()[:1]
    plain = unicodedata.normalize("NFKD", "".join(words) + fields.get("year", "")).lower()
    return re.sub("[^a-z0-9]", "", plain) or "source"


def citations(results: Results) -> Iterator[str]:
    for contest in results.contests:
        solvers = (results.solver(spec, contest) for spec in contest.entries)
        for component in filter(None, (contest.plugin, *solvers)):
            yield from (part.citation for part in nested(component))
        references = (case.reference for case in contest.cases.values())
        sources = (each.source for each in references if each and each.standing != "ours")
        yield from (source for source in sources if not source.startswith("Proven by this project"))
    for suite in dict.fromkeys(contest.suite for contest in results.contests):
        if published := results.published(suite):
            for method, source in published.sources.items():
                yield source if "author" in fields_of(source) else f"{method}: {source}"
            yield published.credit


def _value(name: str, text: str) -> str:
    """Escape a field's text. Braces are spelt out, since BibTeX counts even escaped ones."""
    text = latex_text(text).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
    return (
        text.replace("-", "--") if name == "pages" else f"{{{text}}}" if name == "title" else text
    )


def bibtex(results: Results) -> str:
    entries: dict[str, dict[str, str]] = {}
    for fields in works_in(filter(None, citations(results))):
        keys = (_key(fields), *(f"{_key(fields)}-{n}" for n in range(2, len(entries) + 2)))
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
