"""A study's report: a page, Markdown, CSV, and tables and figures for papers."""

from .document import Report
from .writing import write_report

__all__ = ["Report", "write_report"]
