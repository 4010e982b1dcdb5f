"""This module makes text from files and plugins safe to store, to print and to share."""

import json
import re
from typing import Any

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNDECODED = re.compile(r"[\udc80-\udcff]")
# These two also fit an address that is escaped for JSON, HTML, Markdown or LaTeX. The user git and
# a placeholder such as ${TOKEN} are no secrets.
_LOGIN = re.compile(r'(?<=://)(?!git\\?@|[${])(?:[^\s/"<>]*|[^\s/:"<>]*:(?!\d*/)[^\s"<>]*)@')
_TOKEN = re.compile(
    r"(?i)([?&](?:amp;)?[\w\\.-]*(?:token|key|sig|signature|secret|password|pwd|auth|credential)=)"
    r"""(?!\$)(?:[\w%+/=.~:-]|\\[_%]|\{\}|\\textasciitilde)+"""
)


def storable(text: str) -> str:
    r"""The text as valid Unicode. A byte of a file's name that is not UTF-8 is written as \xe9."""
    text = _UNDECODED.sub(lambda byte: rf"\x{ord(byte[0]) & 0xFF:x}", text)
    return text.encode(errors="backslashreplace").decode()


def storable_json(value: Any, **options: Any) -> str:
    """Compact JSON that any reader accepts. Half of a surrogate pair becomes a question mark."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), **options)
    return text.encode(errors="replace").decode()


def printable(text: str) -> str:
    """The text with each control character that a terminal would act on replaced."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", text)


def without_secrets(text: str) -> str:
    """The text without the logins of its addresses, and with their tokens hidden."""
    return _TOKEN.sub(r"\1hidden", _LOGIN.sub("", text))
