"""The joint problem as mixed-integer nonlinear models in Pyomo."""

from .literal import literal_model
from .reduced import reduced_model

__all__ = ["literal_model", "reduced_model"]
