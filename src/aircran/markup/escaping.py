"""Making a user's text stay text in each format that we write. HTML is left to the templates."""

import re

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after the end of a row, LaTeX would read [ and * as its options
    "]": "{]}",
    "*": "{*}",
    '"': "''",
} | {symbol: "\\" + symbol for symbol in "&%$#_{}"}
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def one_line(text: str) -> str:
    """Without line breaks or control characters, which would break a table or drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)


def markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~$#]|:(?=//)", r"\\\g<0>", one_line(text))
    return "".join(_ENTITIES.get(symbol, symbol) for symbol in escaped)


def latex(text: str) -> str:
    escaped = "".join(_LATEX.get(symbol, symbol) for symbol in one_line(text))
    return re.sub("-(?=-)", "-{}", escaped)  # two hyphens would be set as a dash


def spreadsheet(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return "'" + text if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def plot_label(text: str) -> str:
    """Matplotlib reads $ as mathematics, and hides a legend entry that begins with _."""
    return re.sub("^_", " _", one_line(text).replace("$", r"\$"))
