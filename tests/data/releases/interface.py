"""Find the public interface of a release, and judge whether today's pslib still offers it.

A release offers what its API page and its reference describe, every name that its notebooks, its
README and its build use, and every name in its pickles. The names are looked up in the running
package, since the aliases in `pslib.legacy` are hidden from tools that only read the source.
"""

import ast
import inspect
import json
import pickle
import pkgutil
import re
import runpy
from contextlib import suppress
from inspect import Parameter

import pslib

IMPORT = re.compile(
    r"^ *((?:from pslib[\w.]* import (?:\([^)]*\)|.*))|import pslib.*)", flags=re.MULTILINE
)
AUTODOC = re.compile(r"\.\. auto\w+:: ([\w.]+).*((?:\n +:.*)*)")
POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"


def find(name):
    """The object with this dotted name, importing modules on the way."""
    return pkgutil.resolve_name(name)


def interface_of(project, pickled):
    """Each public name of the release in the folder `project`, with its parameters if any."""
    names = set()
    for text in _texts(project):
        attributes = set(re.findall(r"\.([A-Za-z]\w*)", text))
        for name in _names_used_in(text):
            names |= {name, *(f"{name}.{m}" for m in _members(name) & attributes)}
    for name, options in AUTODOC.findall((project / "book/api.md").read_text("utf-8")):
        names |= {name, *(f"{name}.{m}" for m in _members(name) if ":members:" in options)}
    # Unpickling calls no `__init__`. What a pickle needs of a class is tested by loading it.
    found = dict.fromkeys(_names_in_pickle(pickled))
    found |= {name: parameters_of(find(name)) for name in names}
    return dict(sorted(found.items()))


def _texts(project):
    """A reader's own chapters and helpers are no part of a release."""
    pages = "README.md", "_config.yml", "book/api.md", "book/reference.md"
    for pattern in *pages, "book/conftest.py", "book/_ext/**/*.py":
        yield from (path.read_text("utf-8") for path in project.glob(pattern))
    for path in runpy.run_path(project / "tests/our_pages.py")["NOTEBOOKS"]:
        yield "\n".join("".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"])


def _names_used_in(text):
    """What the text imports from pslib, and what it reaches from there with dots."""
    imported = {"ps": "pslib", "pslib": "pslib"}
    for statement in IMPORT.findall(text):
        node = ast.parse(statement).body[0]
        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        imported |= {alias.asname or alias.name: prefix + alias.name for alias in node.names}
    for short, full in imported.items():
        for dots in {"", *re.findall(rf"(?<![\w./]){re.escape(short)}((?:\.\w+)+)", text)}:
            name = full
            for part in ["", *dots.split(".")[1:]]:
                name = f"{name}.{part}".rstrip(".")
                try:
                    find(name)
                except (AttributeError, ImportError):
                    break  # such as the file name grid_world.ipynb
                yield name
                if not _is_ours(find(name)):
                    break


def _is_ours(thing):
    home = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", "")
    return str(home).startswith("pslib")


def _members(name):
    """The public members of one of our classes."""
    thing = find(name)
    if not (inspect.isclass(thing) and _is_ours(thing)):
        return set()
    ours = [base for base in thing.__mro__ if _is_ours(base)]
    return {member for base in ours for member in vars(base) if not member.startswith("_")}


def _names_in_pickle(path):
    names = []

    class Listing(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("pslib"):
                names.append(f"{module}.{name}")
            return super().find_class(module, name)

    with path.open("rb") as file:
        Listing(file).load()
    return names


def parameters_of(thing):
    """Each parameter as [name, kind] or [name, kind, default]. None for what is not called."""
    with suppress(TypeError, ValueError):
        return [
            [p.name, p.kind.name, *([] if p.default is Parameter.empty else [_plain(p.default)])]
            for p in inspect.signature(thing).parameters.values()
            if not p.name.startswith("_")
        ]
    return None


def _plain(default):
    """Only numbers and words are compared. None often stands for a default worked out later."""
    if default is pslib.__version__:
        return None
    return default if isinstance(default, bool | int | float | str) else None


def breaks(old, new):
    """The ways in which a call that fitted the `old` parameters may not work with the `new`."""
    if old is None:
        return
    if new is None:
        yield "it can no longer be called"
        return
    places = {parameter[0]: place for place, parameter in enumerate(new)}
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in (parameter[1] for parameter in new):
                yield f"*{name} is gone"
        elif name not in places:
            yield f"{name} is gone"
        else:
            _, new_kind, *new_default = new[places[name]]
            if kind in POSITIONAL and (places[name] != place or new_kind not in POSITIONAL):
                yield f"{name} has moved"
            if default and not new_default:
                yield f"{name} has lost its default"
            elif default and None not in (*default, *new_default) and default != new_default:
                yield f"the default of {name} has changed"
    known = {parameter[0] for parameter in old}
    for name, kind, *default in new:
        if name not in known and not default and not kind.startswith("VAR_"):
            yield f"{name} is new, and has no default"
