"""Algorithm 1 of the paper, and the back ends that supply its steps."""
