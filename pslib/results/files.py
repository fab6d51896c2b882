"""Files that are written whole or not at all: our archives, and CSV.

An archive is a zip file of `settings.json` and NumPy arrays. Nothing is pickled.
"""

import bz2
import csv
import gzip
import json
import lzma
import os
import stat
import uuid
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from numbers import Real
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO, TypeVar

from numpy.lib.format import read_array, write_array
from numpy.typing import NDArray

from pslib.capacity import require_memory

FORMAT = 4  # We write this one, and read all before it too.
JSON_GROWTH = 30  # the most bytes of Python objects that one byte of JSON becomes
FilePath = str | os.PathLike[str]
ArrayReader = Callable[[str], NDArray[Any]]
Json = Any  # whatever `json` can write or has read
JsonObject = dict[str, Json]
T = TypeVar("T")

# Readers such as pandas take a CSV file with one of these endings to be compressed.
_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
}
_REFUSED_ENDINGS = ".zip", ".zst", ".tar", ".tar.gz", ".tar.bz2", ".tar.xz"


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Write a file that takes the place of `path`, and its permissions, only once it is whole."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist")
    old = target.stat() if target.exists() else None
    if old and not target.is_file():
        raise OSError(f"cannot write {path}: it is a folder or a device, not a file")
    if old and not (old.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(f"cannot write {path}: it is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            if old:
                with suppress(AttributeError, OSError):  # Windows and most users cannot chown.
                    os.chown(draft, -1, old.st_gid)
                    os.chown(draft, old.st_uid, -1)
                draft.chmod(stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_archive(path: FilePath, settings: JsonObject, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Write the settings and the named arrays as one zip file."""
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("settings.json", json.dumps({"pslib_format": FORMAT} | settings, indent=1))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                write_array(member, array, allow_pickle=False)


def read_archive(path: FilePath, build: Callable[[JsonObject, ArrayReader], T]) -> T:
    """What `build` makes of the settings and the arrays. Any failure in it counts as damage."""
    with open(path, "rb") as file:
        if file.read(2) != b"PK":
            raise ValueError(f"{path} is not a pslib results file")
        with _reported_as_damage(path):
            archive = zipfile.ZipFile(file)
            settings = _read_settings(archive, path)
            version = settings.get("pslib_format")
            too_new = version is not None and version > FORMAT
        if version is None:
            raise ValueError(f"{path} is not a pslib results file")
        if too_new:
            raise ValueError(
                f"{path} has format {version}, from a newer pslib; this one reads up to format "
                f"{FORMAT}. Install from a newer clone of this book"
            )
        with _reported_as_damage(path):
            return build(settings, partial(_read_array, archive))


@contextmanager
def _reported_as_damage(path: FilePath) -> Iterator[None]:
    """The readers of zip files, JSON and arrays each have errors of their own. Make them one."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"{path} is damaged or incomplete ({error})") from error


def _read_settings(archive: zipfile.ZipFile, path: FilePath) -> JsonObject:
    """The archive's settings, or none if it is someone else's. One that is too large is refused."""
    require_memory(sum(member.file_size for member in archive.infolist()))
    if "settings.json" not in archive.namelist():
        return {}
    size = JSON_GROWTH * archive.getinfo("settings.json").file_size
    limit = f"its settings.json may take at most 1/{JSON_GROWTH} of the free memory"
    require_memory(size, f"reading {path}", limit)
    settings = json.loads(archive.read("settings.json"))
    return settings if isinstance(settings, dict) else {}


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        try:
            array = read_array(member, allow_pickle=False)
        except MemoryError:  # The archive as a whole fits in memory, so this header is wrong.
            raise ValueError(f"{name} has the wrong size") from None
        if member.read(1):  # Reading to the end also makes the archive verify its checksum.
            raise ValueError(f"{name} has the wrong size")
    return array


def write_csv(path: FilePath, rows: Iterable[Iterable[object]]) -> None:
    """Write the rows in UTF-8. Any text of the user's must have gone through `csv_text`."""
    if os.fspath(path).lower().endswith(_REFUSED_ENDINGS):
        raise ValueError(f"cannot write {path}: to compress it, use .csv.gz, .csv.bz2 or .csv.xz")
    compressed = _COMPRESSORS.get(Path(path).suffix.lower(), nullcontext)
    with replacing(path) as file, compressed(file) as stream:
        # The writer quotes only the line ends that it uses itself, which are \r and \n.
        lines = SimpleNamespace(write=lambda line: stream.write(f"{line[:-2]}\n".encode()))
        csv.writer(lines).writerows(rows)


def csv_text(value: object) -> object:
    """A user's value, marked as text where a spreadsheet would take it for a formula."""
    if isinstance(value, Real) or not str(value).lstrip().startswith(tuple("=+-@")):
        return value
    return f"'{value}"
