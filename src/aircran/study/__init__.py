"""Studies: instances x methods x seeds, run in worker processes and stored as they finish."""

from .exporting import export_instances
from .results import Run, Study, read_study
from .runner import Tally, run_study
from .scoring import score_solutions

__all__ = [
    "Run",
    "Study",
    "Tally",
    "export_instances",
    "read_study",
    "run_study",
    "score_solutions",
]
