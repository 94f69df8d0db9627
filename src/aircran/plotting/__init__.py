"""All drawing: the common `style`, the `files`, and a module for each kind of figure."""

from .files import rendered, save_figure

__all__ = ["rendered", "save_figure"]
