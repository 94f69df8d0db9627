"""A branch and bound on the devices' phases, for many devices on few antennas.

`prover` is the way in. It has `relaxed` drop what the bound cannot see, `steering` lower the target
to what a `forecast` says the work suffices for, and `growing` share the tree among threads. `nodes`
holds the kernels, `certificate` packs what they log, and `settings` has every tuning number.
docs/appendix/phases.md derives the bound.
"""
