"""An upload into the text files and workbooks that it is or holds."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath

from ...errors import InputError
from ...sizes import MAX_FILE_BYTES
from ..options import ReadOptions, Upload, check_size
from .delimited import TextFile
from .encoding import is_binary
from .workbook import ZIP_DAMAGE, Workbook

# No table within the limit on values needs more than this, even as a workbook's XML.
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 2000
_TABLE_ENDINGS = {
    "",
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".prn",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"

Source = TextFile | Workbook


def sources(upload: Upload, options: ReadOptions) -> Iterator[Source]:
    """Told apart by their bytes, since an export called .xls is often text."""
    check_size(upload.name, len(upload.content))
    try:
        if upload.content.startswith(b"\x1f\x8b"):
            upload = _gunzipped(upload)
        if _is_archive(upload):
            yield from (_source(member, options) for member in _members(upload))
        else:
            yield _source(upload, options)
    except ZIP_DAMAGE:
        raise InputError(
            f"{upload.name} cannot be unpacked: it may be damaged or cut short. Save or zip it again."
        ) from None


def _source(upload: Upload, options: ReadOptions) -> Source:
    content = upload.content
    if not re.search(rb"[^\s\x00\xef\xbb\xbf\xfe\xff]", content):
        raise InputError(f"{upload.name} is empty. Export it again, or start from the template.")
    if content.startswith(_OLD_OFFICE) or (_is_zip(content) and not _is_archive(upload)):
        return Workbook(upload, options)
    if is_binary(content) or re.match(rb'\W{0,5}(<(\?xml|!doctype|html|table)|\{\s*")', content[:100], re.I):
        raise InputError(f"{upload.name} is not a table. Save the figures as CSV, xlsx, xls or ods.")
    return TextFile(upload, options)


def _is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_archive(upload: Upload) -> bool:
    """A zip that is not a workbook. Either is refused here if it would unpack to too much."""
    if not _is_zip(upload.content):
        return False
    with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        entries = archive.infolist()
    if any(entry.header_offset < 0 for entry in entries):
        raise zipfile.BadZipFile("some of it is cut out")
    if (size := sum(entry.file_size for entry in entries)) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{upload.name} unpacks to {size / 1e6:,.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} MB "
            f"in all and {MAX_FILE_BYTES / 1e6:,.0f} MB a file. Use fewer scenarios, years or assets."
        )
    return not any(entry.filename in _WORKBOOK_PARTS for entry in entries)


def _members(upload: Upload) -> Iterator[Upload]:
    with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        paths = {entry: PurePosixPath(entry.filename.replace("\\", "/")) for entry in archive.infolist()}
        paths = {entry: path for entry, path in paths.items() if not entry.is_dir() and _may_be_table(path)}
        if not paths:
            raise InputError(f"{upload.name} holds no table. Zip CSV, text, xlsx, xls or ods files.")
        if len(paths) > MAX_MEMBERS:
            raise InputError(f"{upload.name} holds {len(paths):,} files; the limit is {MAX_MEMBERS:,}.")
        for entry, path in paths.items():
            check_size(f"{path.name} in {upload.name}", entry.file_size)
            if entry.flag_bits & 1:
                raise InputError(f"{upload.name} is locked by a password. Zip the files without one.")
        unique = len({path.name for path in paths.values()}) == len(paths)
        for entry, path in paths.items():
            yield Upload(path.name if unique else str(path), archive.read(entry))


def _may_be_table(path: PurePosixPath) -> bool:
    is_junk = any(part.startswith(("__MACOSX", "~$")) for part in path.parts) or path.name.startswith(".")
    return not is_junk and path.suffix.lower() in _TABLE_ENDINGS


def _gunzipped(upload: Upload) -> Upload:
    with gzip.open(io.BytesIO(upload.content)) as stream:
        content = stream.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{upload.name} unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB a file. "
            "Use fewer scenarios or decimal places, or one file per asset."
        )
    return Upload(upload.name.removesuffix(".gz"), content)
