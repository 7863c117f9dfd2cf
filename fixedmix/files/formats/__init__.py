"""Bytes into tables: each upload is unpacked, measured, and then parsed as text or as a workbook."""

import gzip
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ...errors import InputError
from ...sizes import MAX_FILE_BYTES, MAX_VALUES
from ..options import ReadOptions, Upload, check_size
from .delimited import TextFile, is_binary
from .table import Table, stem
from .workbook import ZIP_DAMAGE, Workbook, too_many_cells

__all__ = ["Table", "load", "sheet_names"]

_STOCK_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|data|returns|scenarios|output) ?\d*", re.I)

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

_Source = TextFile | Workbook


def load(uploads: Sequence[Upload], options: ReadOptions) -> list[list[Table]]:
    """The tables of each upload. All are measured before any is parsed, so that a refusal comes quickly."""
    if not uploads:
        raise InputError("There is no file to read. Choose at least one.")
    opened = _within_limit(uploads, options)
    bundles = [[table for source in bundle for table in source.tables()] for bundle in opened]
    for upload, tables in zip(uploads, bundles, strict=True):
        if not tables:
            raise InputError(f"{upload.name} is empty. Export it again, or start from the template.")
    return _named(bundles)


def sheet_names(uploads: Sequence[Upload]) -> tuple[str, ...]:
    """What the `sheet` option could be set to, even where the files cannot be read."""
    names: list[str] = []
    try:
        for bundle in _within_limit(uploads, ReadOptions()):
            for source in bundle:
                if isinstance(source, Workbook):
                    names += source.sheet_names()
                elif len(bundle) > 1:
                    names.append(source.name)
    except InputError:
        pass
    return tuple(dict.fromkeys(names))


def _within_limit(uploads: Sequence[Upload], options: ReadOptions) -> list[list[_Source]]:
    opened: list[list[_Source]] = []
    size = 0
    for upload in uploads:
        opened.append([])
        for source in _sources(upload, options):
            size += source.size
            if size > MAX_VALUES:
                raise too_many_cells(upload.name)
            opened[-1].append(source)
    return opened


def _named(bundles: list[list[Table]]) -> list[list[Table]]:
    """A sheet lends its name to a lone asset on it, unless the file's name says more."""
    tables = [table for bundle in bundles for table in bundle]
    sheets_in = Counter(table.file for table in tables)
    uses = Counter(table.sheet for table in tables)
    stock_in = Counter(table.file for table in tables if _STOCK_SHEET.fullmatch(table.name))

    def named(table: Table) -> Table:
        is_stock = _STOCK_SHEET.fullmatch(table.name) and stock_in[table.file] == 1
        is_one_of_many = len(sheets_in) > 1 and (sheets_in[table.file] == 1 or uses[table.sheet] > 1)
        name = stem(table.file) if is_stock or is_one_of_many else table.name
        return replace(table, name=name, alone=len(tables) == 1)

    return [[named(table) for table in bundle] for bundle in bundles]


def _sources(upload: Upload, options: ReadOptions) -> Iterator[_Source]:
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


def _source(upload: Upload, options: ReadOptions) -> _Source:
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
