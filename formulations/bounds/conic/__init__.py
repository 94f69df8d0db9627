"""The plain bound as a conic program for outside solvers. docs/solvers.md compares them.

`program` states it, `solvers` hand it over, and `method` makes a certificate of their answers.
`sdpa` writes it to a file.
"""
