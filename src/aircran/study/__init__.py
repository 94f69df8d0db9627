"""Studies: instances x methods x seeds, run in worker processes and stored as they finish."""

from .results import Run, Study, read_study
from .runner import Tally, run_study
from .scoring import score_solutions

__all__ = ["Run", "Study", "Tally", "read_study", "run_study", "score_solutions"]
