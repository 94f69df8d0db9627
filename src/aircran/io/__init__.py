"""Everything that reads or writes a file.

- `reading` and `writing`: bytes, text and JSON on disk, with size limits and atomic replacement.
- `native`: aircran's own instance and solution files.
- `readers`: other programs' files, a module for each format. A new file format goes here.
- `variables`: what every reader returns, and finding `sim.uplink.H` in it.
- `libraries`: importing h5py and SciPy only when a file needs them.
- `models`: the exact models, as files for other solvers.

Turning a variable into instances is the job of `aircran.channels`.
"""
