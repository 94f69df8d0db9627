"""Arrays in and out, for methods that are learned.

- `making`: instances and their labels, as one file.
- `training`: the model over a batch, on arrays of NumPy, PyTorch or JAX.
- `predictions` and `scoring`: a batch of designs, read and put through the checker.
"""

from ..io.dataset import Dataset, load_dataset, stack
from .making import make_dataset
from .scoring import Score, score_batch
from .training import Scaled, align, mmse_receiver, mse, round_bits, scaled, to_physical

__all__ = [
    "Dataset",
    "Scaled",
    "Score",
    "align",
    "load_dataset",
    "make_dataset",
    "mmse_receiver",
    "mse",
    "round_bits",
    "scaled",
    "score_batch",
    "stack",
    "to_physical",
]
