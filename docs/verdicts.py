"""Write the verdicts on the bundles' pages from real runs: `python docs/verdicts.py [PAGE...]`.

A slow test checks that they are current.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import harness
from harness.files import cache_folder

PAGES = sorted(Path(__file__).with_name("bundles").glob("*.md"))
BLOCK = re.compile(r"(<!-- verdicts: ([^>]*) -->\n).*?(<!-- end of verdicts -->)", re.DOTALL)


def _lines(suites: list[str], db: Path) -> Iterator[str]:
    yield "| Suite | The paper's claim | Verdict | Reason |"
    yield "|---|---|---|---|"
    for suite in suites:
        for table in harness.reproduce(suite, harness.run(suite, db=db)):
            for each in table.verdicts:
                yield f"| `{suite}` | {each.claim} | **{each.label}** | {each.reason} |"


def current(text: str, db: Path) -> str:
    """A page with the verdicts that the suites which it names give today."""
    return BLOCK.sub(lambda m: m[1] + "\n".join([*_lines(m[2].split(), db), "", m[3]]), text)


if __name__ == "__main__":
    for page in list(map(Path, sys.argv[1:])) or PAGES:
        text = current(page.read_text(encoding="utf-8"), cache_folder() / "verdicts.db")
        page.write_text(text, encoding="utf-8")
