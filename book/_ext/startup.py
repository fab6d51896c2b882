"""A chapter's kernel runs this first, in the build and under nbval."""


def _prepare() -> None:
    """A function, so that none of these names gets into the chapter."""
    import json
    import logging
    import os
    import sys

    # Notices about fonts and cache folders depend on the machine, and are no results.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)

    # The build asks for a list of the files that the chapter opens. See execution.py.
    if not (name := os.environ.pop("PSLIB_OPENED_FILES", None)):
        return
    log = os.open(name, os.O_WRONLY | os.O_APPEND)
    writing = os.O_WRONLY | os.O_TRUNC | os.O_EXCL

    def note(event: str, arguments: tuple) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path, is_written = arguments[0], bool(arguments[2] & writing)
        elif event == "os.rename":
            path, is_written = arguments[1], True
        else:
            return
        line = json.dumps([os.path.abspath(os.fsdecode(path)), is_written])
        os.write(log, f"{line}\n".encode())

    sys.addaudithook(note)


_prepare()
del _prepare
