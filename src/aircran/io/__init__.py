"""Everything that reads or writes a file.

- `reading` and `writing`: bytes, text and JSON on disk, with size limits and atomic replacement.
- `readers`: other programs' files, opened as named arrays. A new file format goes here.
- `native`: aircran's own instance and solution files.
- `models`: the exact models, as files for other solvers.

Turning a named array into instances is the job of `aircran.channels`.
"""
