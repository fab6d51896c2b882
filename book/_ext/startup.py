"""A chapter's kernel runs this first, in the build and under nbval."""


def _prepare() -> None:
    """A function, so that none of these names gets into the chapter."""
    import json
    import logging
    import os
    import sys

    # Notices about fonts and cache folders depend on the machine, and are no results.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)

    # The build asks for a log of all that the chapter reads. See reads.py.
    if not (name := os.environ.pop("PSLIB_OPENED_FILES", None)):
        return
    log = os.open(name, os.O_WRONLY | os.O_APPEND)
    writing = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
    programs = "os.system", "os.forkpty", "subprocess.Popen"

    def caller() -> str:
        """The package that caused an event. Of Python's own, only importlib counts."""
        frame = sys._getframe(2)
        while True:
            package = str(frame.f_globals.get("__name__")).partition(".")[0]
            is_pythons = package in sys.stdlib_module_names and package != "importlib"
            if not (is_pythons and (frame := frame.f_back)):
                return package

    def note(event: str, arguments: tuple) -> None:
        if event == "open":
            kind, path = "write" if arguments[2] & writing else "read", arguments[0]
        elif event == "os.rename":
            kind, path = "write", arguments[1]
        elif event in ("os.listdir", "os.scandir"):
            kind, path = "list", arguments[0] or "."
        elif event == "sqlite3.connect" and arguments[0] not in ("", ":memory:"):
            kind, path = "query", arguments[0]
        elif event in programs:
            kind, path = "query", "."
        else:
            return
        if isinstance(path, str | bytes | os.PathLike):
            line = json.dumps([kind, os.path.abspath(os.fsdecode(path)), caller()])
            os.write(log, f"{line}\n".encode())

    sys.addaudithook(note)


_prepare()
del _prepare
