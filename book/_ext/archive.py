"""The archive of a site's source has what is public, and builds without a run."""

import zipfile
from pathlib import Path, PurePosixPath

import nbformat
import stamps
from project_files import own_files
from removed import public_bytes
from stamps import STAMPS, Stamp, files_in
from toc import SUFFIXES

NAME = "pslib-source"


def write_archive(
    project: Path, needed: dict[str, Path], fresh: Path, site: Path
) -> dict[str, Path]:
    """Pack the project's own files and those that the pages need. Give them by name.

    The chapters are taken from `fresh`, where they have the outputs of their pages.
    """
    own = {
        name: path
        for name, path in own_files(project).items()
        # Only `_toc.yml` makes a page public, even if the page began as one of ours.
        if not (name.startswith("book/") and name.endswith((*SUFFIXES, STAMPS)))
    }
    chapters = {
        path.relative_to(fresh).as_posix(): path
        for path in files_in(fresh)
        if path.name != STAMPS
    }
    packed = own | needed | chapters
    originals = {path.resolve() for path in (own | needed).values()}
    folders: dict[PurePosixPath, dict[str, Stamp]] = {}
    for name, path in chapters.items():
        stamp = _stamp_in_archive(path, (project / name).parent, originals)
        folders.setdefault(PurePosixPath(name).parent, {})[path.name] = stamp

    with zipfile.ZipFile(
        site / f"{NAME}.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for name, path in sorted(packed.items()):
            entry = zipfile.ZipInfo.from_file(
                path, f"{NAME}/{name}", strict_timestamps=False
            )
            archive.writestr(entry, public_bytes(path), zipfile.ZIP_DEFLATED, 1)
        for folder, saved in folders.items():
            archive.writestr(f"{NAME}/{folder / STAMPS}", stamps.as_text(saved))
    return packed


def _stamp_in_archive(chapter: Path, folder: Path, packed: set[Path]) -> Stamp:
    """The chapter's stamp among the `packed` files. It says nothing of any other."""
    stamp = stamps.read_stamps(chapter.parent)[chapter.name]
    stamp.pop("unwatched", None)
    notebook = nbformat.reads(public_bytes(chapter).decode(), as_version=4)
    reads = stamp["reads"].items()
    return stamp | {
        "code": stamps.code_digest(notebook),
        "outputs": stamps.outputs_digest(notebook),
        "pslib": stamps.package_digest(among=packed),
        "inputs": stamps.inputs_digest(folder, among=packed),
        "reads": {name: d for name, d in reads if (folder / name).resolve() in packed},
    }
