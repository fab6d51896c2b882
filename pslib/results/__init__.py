"""What a run gives back, and the files that hold it.

`runs` has `Run` and `Sweep`, and `policy` has `Policy`. `records` writes learners and tasks as
JSON, and `files` makes sure that a file is written whole. `advice` words the warnings.
"""
