"""Algorithm 1 of the paper, and the back ends that supply its steps.

Read `algorithm`, and then `closed_form`, the back end of the `paper` method. The others hand steps
to outside solvers, as `subproblems` scales them: `highs` to HiGHS, and `conic` through CVXPY to one
of `cone_solvers` or to `mosek_solver`.
"""
