"""One module per command, each with `configure(parser)` and `run(args) -> exit code`.

A module's docstring is the command's help. Heavy imports belong inside `run`, since `--help`
imports every module here.
"""
