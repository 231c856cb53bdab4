"""The library's remedies, such as ``drop=["a"]``, as they are typed in a shell: ``--drop a``."""

import json
import re
import shlex
from collections.abc import Iterable

_TEXT = r'"(?:[^"\\]|\\.)*"'
_VALUE = rf'\[(?:{_TEXT}|[^"\]])*\]|{_TEXT}|\w*'


def with_flags(message: str, options: Iterable[str]) -> str:
    return re.sub(rf"(?<= )({'|'.join(options)})=({_VALUE})", _flag, message)


def _flag(match: re.Match[str]) -> str:
    try:
        value = json.loads(match[2])
    except ValueError:
        value = [] if match[2] in ("", "True") else match[2]
    flag, words = f"--{match[1].replace('_', '-')}", value if isinstance(value, list) else [value]
    words = [str(word).replace("\t", r"\t") for word in words]
    if any(re.match(r"-(?![\d.]+$).", word) for word in words):  # argparse would take it for a flag
        return " ".join(f"{flag}={_quoted(word)}" for word in words)
    return " ".join([flag, *map(_quoted, words)])


def _quoted(word: str) -> str:
    """Double quotes work in every shell, unless the word holds something that they expand."""
    if re.fullmatch(r"[\w.-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!]|\\(?!t)', word) else f'"{word}"'
