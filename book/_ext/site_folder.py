"""A build replaces or deletes only what a build wrote.

The site's folder may be served, or be a checkout with files of the author's. So Sphinx
writes into an empty draft, and `update_site` then makes the site match that. The site
keeps a record of the files that came from a draft.
"""

import json
import re
import shutil
import sys
from contextlib import suppress
from pathlib import Path, PurePosixPath

from addresses import linked_names
from stamps import file_digest

RECORD = ".built-files.json"
# A build supplies these only if the author has none.
DEFAULTS = "CNAME", ".nojekyll", "index.html"


def names_in(folder: Path, pattern: str = "**/*") -> set[str]:
    """The files that match, hidden ones too, as paths from the folder."""
    files = filter(Path.is_file, folder.glob(pattern))
    return {path.relative_to(folder).as_posix() for path in files}


def update_site(site: Path, draft: Path, static: set[str]) -> None:
    """Bring the draft's files into the site, and take those of earlier builds out.

    `static` has the names that the project's static files would have there.
    """
    new = {name: file_digest(draft / name) for name in names_in(draft)}
    earlier = _recorded(site)
    if earlier is None:
        earlier = _recognised(site, {*new, *static} - {*DEFAULTS})
    for name in sorted(new.keys() - earlier):
        if (site / name).exists():
            if name not in DEFAULTS and file_digest(site / name) != new[name]:
                sys.exit(
                    f"The book has a file {name}, but no build wrote the one in "
                    f"{site}. Move that away. The site is unchanged."
                )
            del new[name]

    # If the build is interrupted below, the record must already name the new files.
    _record(site, new | {name: file_digest(site / name) for name in earlier})
    for name in earlier - new.keys():
        (site / name).unlink(missing_ok=True)
        with suppress(OSError):  # The first folder that is not empty ends this.
            for folder in PurePosixPath(name).parents[:-1]:
                (site / folder).rmdir()
    for name in new:
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(draft / name, site / name)
    _record(site, new)


def _record(site: Path, digests: dict[str, str | None]) -> None:
    (site / RECORD).write_text(json.dumps(digests, indent=0, sort_keys=True))


def _recorded(site: Path) -> set[str] | None:
    """The files that the site's record names. None if it has no readable record."""
    try:
        digests = json.loads((site / RECORD).read_bytes())
    except (OSError, ValueError):
        return None
    return {
        name
        for name, digest in digests.items()
        if not Path(name).is_absolute() and ".." not in Path(name).parts
        if name not in DEFAULTS or digest == file_digest(site / name)
    }


def _recognised(site: Path, usual: set[str]) -> set[str]:
    """What a build wrote into a site that has no record, as those before 2.0.0 lack.

    A page of Sphinx's states its own name. With it come its source, what it links in
    Sphinx's folders, and the files with the `usual` names.
    """
    found = set()
    for name in names_in(site, "**/*.html"):
        page, text = name.removesuffix(".html"), (site / name).read_bytes()
        if f"DOCUMENTATION_OPTIONS.pagename = '{page}'".encode() in text:
            links = set(linked_names(site / name, name))
            ours = "_images/", "_downloads/", "_sources/", "_static/"
            found |= {name, *usual, *(link for link in links if link.startswith(ours))}
            found |= {f"{link}.js" for link in links if link.startswith("_sources/")}
        elif name == "index.html" and re.fullmatch(
            rb'<meta http-equiv="Refresh".*\s*', text
        ):
            found.add(name)
    return found & names_in(site)
