"""The asv benchmarks. They use the public API alone, so that old commits still run them."""
