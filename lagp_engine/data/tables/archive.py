"""Opens the zip archives that xlsx, ods and npz files are, without trusting their sizes."""

import io
import zipfile
import zlib

from ... import limits
from ...errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def unpack(data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            limits.check_upload_size(sum(m.file_size for m in members), "Unpacked, the file")
            # Other methods cannot be stopped at the size that a member declares.
            if any(
                m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members
            ):
                raise zipfile.BadZipFile
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("The file is damaged, cut short or encrypted. Save it again.") from None


def repack(members: dict[str, bytes]) -> io.BytesIO:
    """An archive of exactly these bytes, for a reader that would not check their size."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    buffer.seek(0)
    return buffer
