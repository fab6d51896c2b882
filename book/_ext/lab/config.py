"""The settings of `make lab`: JupyterLab neither saves nor opens a dead widget.

`overrides.json` has the browser send the state of all widgets with a notebook. What
they show is saved as ordinary outputs, and the state is then dropped.
"""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager
from traitlets.config import Config

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent))

from kernel import ENVIRONMENT  # noqa: E402
from widgets import Json, make_portable  # noqa: E402


class Files(AsyncLargeFileManager):
    """Reads and writes notebooks as usual, but without their widgets."""

    async def get(self, *args: Any, **options: Any) -> Json:
        model = await super().get(*args, **options)
        if model["type"] == "notebook" and model["content"]:
            make_portable(model["content"])
        return model

    async def save(self, model: Json, path: str = "") -> Json:
        if model.get("type") == "notebook" and model.get("content"):
            before: Json = {}
            with suppress(OSError, ValueError):
                before = nbformat.read(Path(self.root_dir, path.strip("/")), 4)
            make_portable(model["content"], before)
            # Another version of Python is no reason for git to show a change.
            with suppress(KeyError):
                version = before["metadata"]["language_info"]["version"]
                model["content"]["metadata"]["language_info"]["version"] = version
        return await super().save(model, path)


os.environ.pop("MPLBACKEND", None)  # With any other backend, cells show no pictures.
# With a reader's profile, IPython might print numbers otherwise than under nbval.
os.environ["IPYTHONDIR"] = ENVIRONMENT["IPYTHONDIR"]

config: Config = get_config()  # noqa: F821
config.ServerApp.contents_manager_class = Files
config.LabApp.app_settings_dir = str(HERE)

# JupyterLab takes the path of its extensions for a pattern, and so misses those of the
# sliders if a folder's name has a bracket. It then gets a copy in a temporary folder.
if "[" in sys.prefix:
    copy = Path(ENVIRONMENT["IPYTHONDIR"], "labextensions")
    shutil.copytree(Path(sys.prefix, "share/jupyter/labextensions"), copy)
    config.LabApp.extra_labextensions_path = [str(copy)]
