"""The former home of the tables, which are now in `markup`."""

from ..markup.table import Cell, csv_text

__all__ = ["Cell", "csv_text"]
