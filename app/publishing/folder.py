"""The site's folder. A draft is built beside it, and moves in only once it is whole.

All files but the page and the marker are named for their content. So no browser's cache can mix
two editions, and what is ours to delete is known by its name.
"""

import hashlib
import json
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lagp_engine.atomic import write_refusal
from lagp_engine.errors import InputError

FORMAT = 1
MARKER, PAGE, FILES = "lagp-site.json", "index.html", "lagp-files"
_MAKER = "lagp publish"
_OURS = re.compile(r"[0-9a-f]{16}\.(bin|js|css)")


class Draft:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.sizes: dict[str, int] = {}  # by address
        # After Ctrl-C, the thread that works may still write while the draft is being removed.
        self._writing = threading.Lock()
        (folder / FILES).mkdir()

    def add(self, content: bytes, suffix: str = "bin") -> str:
        """Returns the file's address, relative to the page."""
        address = f"{FILES}/{hashlib.sha256(content).hexdigest()[:16]}.{suffix}"
        self.write(address, content)
        return address

    def write(self, address: str, content: bytes) -> None:
        with self._writing:
            (self.folder / address).write_bytes(content)
            self.sizes[address] = len(content)

    def remove(self) -> None:
        with self._writing:
            shutil.rmtree(self.folder, ignore_errors=True)


def check_folder(path: str) -> None:
    """Refuses all but a new folder, an empty one and an earlier site."""
    folder = Path(os.path.realpath(path))
    try:
        if not folder.parent.is_dir() or (folder.exists() and not folder.is_dir()):
            raise InputError(f"Cannot write {path}. Name a new folder inside one that exists.")
        if not folder.exists() or not any(folder.iterdir()):
            return
    except OSError as error:
        raise write_refusal(path, error) from None
    if (version := _format_of(folder)) is None:
        raise InputError(
            f"{path} has files in it, and is no site that lagp publish wrote. "
            "Name a new or an empty folder."
        )
    if version > FORMAT:
        raise InputError(
            f"{path} was published by a newer version. Update lagp, or name another folder."
        )


def _format_of(folder: Path) -> int | None:
    try:
        marker = json.loads((folder / MARKER).read_bytes())
        return int(marker["format"]) if marker["made_by"] == _MAKER else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


@contextmanager
def drafting(path: str) -> Iterator[Draft]:
    """The draft replaces the site at `path` if the block ends well. Others' files there stay."""
    check_folder(path)
    folder, draft = Path(os.path.realpath(path)), None
    try:
        draft = Draft(Path(tempfile.mkdtemp(".part", ".lagp-site.", folder.parent)))
        yield draft
        draft.write(MARKER, json.dumps({"made_by": _MAKER, "format": FORMAT}).encode())
        check_folder(path)  # minutes have passed
        _move_in(draft, folder)
    except BrokenPipeError:  # of the progress bar
        raise
    except OSError as error:
        raise write_refusal(path, error) from None
    finally:
        if draft:
            draft.remove()


def _move_in(draft: Draft, folder: Path) -> None:
    """In an order that leaves a working site at each moment: the page is the switch."""
    folder.mkdir(exist_ok=True)
    shutil.move(draft.folder / MARKER, folder / MARKER)
    (folder / FILES).mkdir(exist_ok=True)
    for address in [*(draft.sizes.keys() - {MARKER, PAGE}), PAGE]:
        shutil.move(draft.folder / address, folder / address)
    for file in (folder / FILES).iterdir():
        if _OURS.fullmatch(file.name) and f"{FILES}/{file.name}" not in draft.sizes:
            file.unlink()
