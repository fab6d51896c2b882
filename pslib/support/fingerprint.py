"""A hash that tells code and values apart, and is the same in every process."""

import hashlib

from pslib.reachable import ATOMS, Visit, walk


def digest(root: object, package: str = "") -> str:
    """A hash of all that `root` can reach. The code of `package` counts even if it is installed.

    Equal digests prove nothing about data files or libraries, which the walk does not enter.
    """
    hasher = hashlib.sha256()
    for visit in walk(root, package):
        hasher.update(_as_bytes(visit))
    return hasher.hexdigest()


def _as_bytes(visit: Visit) -> bytes:
    """An atom counts by its value. Anything else counts by its type and its place in the walk."""
    kind = type(visit.value)
    if kind is bytes:
        return visit.value
    if kind in ATOMS:
        return f"{visit.value!r} ".encode()
    place = visit.n_parts if visit.first_seen is None else f"'as {visit.first_seen}'"
    return f"{kind.__name__} {place} ".encode()
