"""An upload as it arrives: counted against the limit, and kept in a file that has no name."""

import tempfile
import weakref
from typing import IO

from lagp_engine import limits

LONGEST_NAME = 120


class Spool:
    """`name` is the visitor's label for the file. It never becomes a path."""

    def __init__(self, name: str, declared_size: int) -> None:
        limits.check_upload_size(declared_size)
        printable = "".join(character for character in name if character.isprintable())
        self.name = printable.replace("\\", "/").rpartition("/")[2][-LONGEST_NAME:] or "upload"
        self.size = 0
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  (it lives as long as the spool)
        weakref.finalize(self, self._file.close)

    def append(self, chunk: bytes) -> None:
        """The declared size only lets an honest browser fail early; this count is the limit."""
        limits.check_upload_size(self.size + len(chunk))
        self.size += self._file.write(chunk)

    def rewound(self) -> IO[bytes]:
        self._file.seek(0)
        return self._file
