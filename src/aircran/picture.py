"""One picture of a design. This is its public name; the drawing is in `plotting`."""

from .plotting.design import draw_design

__all__ = ["draw_design"]
