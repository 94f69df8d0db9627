"""What a file holds, whatever its format. Nothing here knows a format.

- `variable`: an array whose shape is known and whose values are not read yet, and the size limit.
- `sparse`: such a variable from a sparse matrix.
- `parts`: which names are those of a real and an imaginary part.
- `nesting`: structs and cells, which hold variables and each other.
- `lookup`: the variable that a name such as `sim.user{:}.h` stands for.
- `listing`: all the variables of a file, to show or to choose from.
"""
