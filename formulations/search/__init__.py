"""Our heuristic: iterated local search with the receiver eliminated."""
