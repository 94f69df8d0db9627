"""The joint problem as mixed-integer nonlinear models in Pyomo.

Read `common` (what the models share), `literal` (the paper's statement) and `reduced` (without the
transmit phases). `running` makes a method of a model and a solver: `scip`, `gurobi` or any
from `outside`. `method` lets the user choose both.
"""

from .literal import literal_model
from .reduced import reduced_model

__all__ = ["literal_model", "reduced_model"]
