"""The generator of docs/results.md: every method and solver on the library."""
