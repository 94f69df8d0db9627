"""The paper's two experiments, and sweeps of any parameter with any methods."""

from .definitions import Experiment, architectures, sweep
from .draws import export_experiment
from .estimates import Estimate
from .measuring import run_experiment

__all__ = [
    "Estimate",
    "Experiment",
    "architectures",
    "export_experiment",
    "run_experiment",
    "sweep",
]
