"""Turning channel data into instances."""

from .importing import Imported, import_channels

__all__ = ["Imported", "import_channels"]
