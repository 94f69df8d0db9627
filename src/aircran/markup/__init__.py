"""Text for people. `escaping` keeps a user's text text, and `table` and `tabular` set tables."""

from .escaping import markdown, one_line

__all__ = ["markdown", "one_line"]
