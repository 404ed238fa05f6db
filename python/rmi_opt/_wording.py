"""The command's messages, for people who have keywords and no flags."""

import re

_KEYWORDS = {"as": "read_as", "for": "optimize_for"}
_SWITCHES = {"c_abi", "dedup", "embed_keys", "reproducible", "skip_empty", "sort"}
_PHRASES = {
    "or pass --force": "or remove that file",
    "with `rmi-opt train --save` or `--index`": "with train",
    "with --index": "with train",
    "--delimiter ,": '--delimiter ","',
    "--comment #": '--comment "#"',
}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
# A word after a flag is its value, and no part of the sentence, if it is one of these.
_WORDS = "number|hex|time|ip|uuid|[mun]?s|[uif]\\d+|bytes\\d+|point|comma|space|start|open|raw|never|none|%s"
_FLAG = re.compile(
    rf"{_QUOTED}|(?<![^ (])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?![\w./-]*\w)"
    rf"(?: (?:(?P<word>{_WORDS})\b|(?P<literal>{_QUOTED}|\d+\b|[A-Z]+\b)))?"
)


def _keyword(match: re.Match[str]) -> str:
    # What is in quotes is the user's.
    if match["flag"] is None:
        return match[0]
    keyword = _KEYWORDS.get(match["flag"], match["flag"].replace("-", "_"))
    if keyword in _SWITCHES:
        return f"{keyword}=True" + match[0].removeprefix(f"--{match['flag']}")
    return f'{keyword}="{match["word"]}"' if match["word"] else f"{keyword}={match['literal'] or ''}"


def with_keywords(message: str) -> str:
    """Turns `--as ip` into `read_as="ip"`, and so on."""
    for phrase, in_python in _PHRASES.items():
        message = message.replace(phrase, in_python)
    return _FLAG.sub(_keyword, message)
