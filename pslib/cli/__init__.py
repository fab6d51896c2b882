"""The `pslib` command.

`main` parses the arguments, calls the module of the chosen command, and turns its errors into one
line each. `experiment` serves `run` and `sweep`, whose flags are in `flags`; it calls `simulate` or
`sweep` and writes the result. `reproduce` and `book` serve the commands of those names.
"""
