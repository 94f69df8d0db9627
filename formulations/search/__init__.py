"""Our heuristic: iterated local search over bits and phases."""
