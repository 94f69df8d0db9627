"""The semidefinite bound, plain and aware of quantisation, with its certificate."""
