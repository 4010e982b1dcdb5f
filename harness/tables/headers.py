"""This module turns a header into the forms in which readers compare it with known words."""

import re


def keyword(cell: str) -> str:
    """A header in lower case, without units, spaces, signs, or an ending such as ID."""
    word = re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", cell.casefold())
    return re.sub(r"(?<=..)(id|name|no|nr|number|code|type)$", "", word)


def header_words(cell: str) -> str:
    """A header's words and numbers in lower case: `Op1_SetupTime` gives `op 1 setup time`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell.replace("/", " per ").replace("#", " no "))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", spaced.casefold()))
