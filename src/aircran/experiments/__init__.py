"""The paper's two experiments, and sweeps of any other parameter."""

from .definitions import Experiment, architectures, sweep
from .measuring import Estimate, run_experiment

__all__ = ["Estimate", "Experiment", "architectures", "run_experiment", "sweep"]
