"""Opens the zip archives that xlsx, ods and npz files are, without trusting their sizes."""

import io
import re
import zipfile
import zlib

from ... import limits
from ...errors import InputError
from .sheet_sizes import xlsx_stand_in

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def unpack(data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            left_out = _oversized_sheets(members)
            members = [m for m in members if m.filename not in left_out]
            limits.check_upload_size(sum(m.file_size for m in members), "Unpacked, the file")
            # Other methods cannot be stopped at the size that a member declares.
            if any(
                m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members
            ):
                raise zipfile.BadZipFile
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members} | left_out
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("The file is damaged, cut short or encrypted. Save it again.") from None


def _oversized_sheets(members: list[zipfile.ZipInfo]) -> dict[str, bytes]:
    """Stand-ins for the largest sheets of an xlsx file, until the rest are within the limit."""
    sheets = [m for m in members if re.fullmatch(r"xl/worksheets/[^/]+\.xml", m.filename)]
    total, found = sum(m.file_size for m in members), {}
    for sheet in sorted(sheets, key=lambda m: -m.file_size):
        try:
            limits.check_upload_size(total, "Unpacked, the file")
        except InputError as refusal:
            found[sheet.filename], total = xlsx_stand_in(refusal), total - sheet.file_size
    return found


def repack(members: dict[str, bytes]) -> io.BytesIO:
    """An archive of exactly these bytes, for a reader that would not check their size."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    buffer.seek(0)
    return buffer
