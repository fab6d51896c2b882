"""A hook for Hatch: a wheel carries the project's own files, and none of a reader's.

`pslib book` and `pslib reproduce` find them in the folder `pslib/_book`.
"""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProjectFiles(BuildHookInterface):
    """Adds the files of `project_files.txt` to a wheel or a source distribution."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        names = Path(__file__).with_name("project_files.txt").read_text("utf-8")
        for name in names.splitlines():
            if (path := Path(self.root, name)).is_file():
                is_moved = self.target_name == "wheel" and not name.startswith("pslib/")
                place = f"pslib/_book/{name}" if is_moved else name
                build_data["force_include"][str(path)] = place
