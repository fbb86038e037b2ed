"""Write a file whole or not at all.

A writer fills a hidden draft beside the file, and renames it. If the writer is killed, its draft
stays, and the next save to that name removes it. A lock tells a draft in use from an abandoned
one, since the system releases a dead process's locks. Windows needs none: it deletes no open file.
"""

import errno
import os
import re
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import InputError

if sys.platform != "win32":
    import fcntl

_NAME_BYTES = 200  # of a file's name that its drafts repeat; most file systems allow 255 in all
_RENAME_SECONDS = 60  # ample for a Windows writer to rename the draft that it has just closed


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft beside `path`, and put it in place only if the block ends well."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is not an ordinary file. Name a file.")
        _remove_abandoned_drafts(target)
        with _locked_draft(target) as (draft, file):
            yield file
            file.flush()
            os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            if sys.platform == "win32":
                file.close()  # Windows renames no open file; elsewhere the lock must last
            draft.replace(target)
    except OSError as error:
        raise write_refusal(path, error) from error


def write_refusal(path: str | os.PathLike[str], error: OSError) -> InputError:
    remedy = "Choose a folder that exists, that you may write to and that has room."
    if error.errno == errno.ENAMETOOLONG:
        remedy = "Choose a shorter name."
    return InputError(f"Cannot write {path}: {error.strerror}. {remedy}")


def _draft_prefix(target: Path) -> str:
    return f".{os.fsencode(target.name)[:_NAME_BYTES].decode(errors='ignore')}."


@contextmanager
def _locked_draft(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    while True:
        draft = target.with_name(f"{_draft_prefix(target)}{secrets.token_hex(4)}.part")
        file = draft.open("xb")
        try:
            with file:
                if sys.platform != "win32":
                    # A file system without locks refuses the remover's lock too, so all is safe.
                    with suppress(OSError):
                        fcntl.flock(file, fcntl.LOCK_EX)
                # Until it was locked, another save could take it for abandoned. Then start again.
                if draft.exists():
                    yield draft, file
                    return
        finally:
            draft.unlink(missing_ok=True)


def _remove_abandoned_drafts(target: Path) -> None:
    """As far as that is allowed: a draft that cannot be removed is no reason not to save."""
    drafts = re.compile(re.escape(_draft_prefix(target)) + r"[0-9a-f]{8}\.part")
    with suppress(OSError), os.scandir(target.parent) as entries:
        for entry in entries:
            if drafts.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                with suppress(OSError):
                    _remove_unless_in_use(Path(entry))


def _remove_unless_in_use(draft: Path) -> None:
    """Raises OSError if its writer is still at work."""
    if sys.platform == "win32":
        if time.time() - draft.stat().st_mtime > _RENAME_SECONDS:
            draft.unlink()
    else:
        with draft.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            draft.unlink()
