"""CSV, TSV and other text, in any usual encoding, into a table."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
from charset_normalizer import from_bytes

from ...errors import AmbiguousError, InputError
from ..options import ReadOptions, Upload
from ..parse.numbers import number
from .table import Table, TableBuilder, settle_decimal

_SEPARATORS = "\t;|, "
_HEAD_LINES = 200
_HEAD_CELLS = 5000
_CHUNK_CELLS = 400_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LEGACY = ["cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949"]
# What Western European text does not hold: a sign inside a word, a run of accents, a stray capital or symbol.
_GARBLED = re.compile(r"[^\W\d][‚„…‰‹›¡-¬®¯±-¶¸-¿×÷˜][^\W\d]|[À-ÿ]{3}|[a-z][À-ÞŠŽŒŸ]|[ƒˆ¤¦¨¬¯¸ÐÞðþŽ]")


class TextFile:
    """Measured when opened, so that its `size` in cells can be refused before any is parsed."""

    def __init__(self, upload: Upload, options: ReadOptions) -> None:
        self.name = upload.name
        self.given_decimal = options.decimal
        content, self.encoding, self.doubt = decode(upload.name, upload.content, options.encoding)
        if b"\r" in content:
            content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.content = content.replace(b"\0", b"").removesuffix(b"\x1a")
        self.separator = _separator(_sample(self.content))
        if self.separator == " ":
            self.content = re.sub(rb"(?m)^ +| +$", b"", self.content.replace(b"\t", b"  "))
        self.height = self.content.count(b"\n") + 1
        self.width = _most_separators(self.content, self.separator) + 1
        self.size = self.height * self.width

    def tables(self) -> list[Table]:
        try:
            return [self._parsed()]
        except (csv.Error, pd.errors.ParserError):
            raise InputError(
                f"{self.name} cannot be split into cells: a quotation mark may be left open, or the file "
                "cut short. Mend it or export it again."
            ) from None

    def _parsed(self) -> Table:
        stream = io.BytesIO(self.content)
        head = self._head(stream)
        cells = [cell for row in head + _split(_sample(self.content), self.separator) for cell in row]
        if self.separator == ",":
            # Where commas part the cells, a point that could be a decimal mark is one.
            cells += ["0.5"] * any("." in cell and number(cell, "point") for cell in cells)
        decimal, doubt = settle_decimal(self.name, cells, self.given_decimal)
        self.width = max([self.width, *map(len, head)])  # Stray quotes can upset the count.
        builder = TableBuilder(self.height, self.width, decimal or "point")
        rows = np.repeat(np.arange(len(head)), [len(line) for line in head])
        columns = np.array([column for line in head for column in range(len(line))], dtype=np.int64)
        builder.put_texts((rows, columns), [cell for line in head for cell in line], keep_spelling=True)
        height = self._read_rest(stream, builder, len(head))
        return replace(
            builder.table(self.name, height),
            widths=[len(line) for line in head],
            decimal=decimal,
            encoding=self.encoding,
            doubt=self.doubt or doubt,
            warning=self._cut_short(),
        )

    def _cut_short(self) -> str | None:
        """The one sign of a file cut in its last figure: no line end, and fewer decimals than the rest."""
        endings = re.findall(rb"[.,](\d*)(?:\n|\Z)", self.content[-50_000:])[-30:]
        if self.content[-1:] not in b"0123456789." or len(endings) < 5:
            return None
        if len(endings[-1]) + 1 < sorted(map(len, endings[:-1]))[0]:
            return (
                f"{self.name} stops in the middle of its last figure, so it may be cut short. Check its end."
            )
        return None

    def _head(self, stream: io.BytesIO) -> list[list[str]]:
        """The first lines, where titles and headings would stop pandas from reading columns as numbers."""
        count = min(_HEAD_LINES, max(5, _HEAD_CELLS // self.width))
        lines = (line.decode() for line in stream)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=False)
        head = list(islice(reader, count))
        if any(cell.count("\n") > 5 or cell.endswith("\n") for cell in (head[-1] if head else ())):
            raise csv.Error
        if self.separator == " ":
            _keep_spaced_names(head, self.content[: stream.tell()].decode().split("\n"))
        if _lacks_corner(head, self.content.startswith(b'"')):
            head[0].insert(0, "")
        return head

    def _read_rest(self, stream: io.BytesIO, builder: TableBuilder, row: int) -> int:
        if not re.compile(rb"\S").search(self.content, stream.tell()):
            return row
        # pandas takes the width from the first line that it sees, so it is given a full one.
        full_line = self.separator.join("0" * self.width).encode() + b"\n"
        chunks = pd.read_csv(
            io.BytesIO(full_line + self.content[stream.tell() :]),
            sep=self.separator,
            decimal="," if builder.decimal == "comma" and self.separator != "," else ".",
            dtype=object if builder.decimal == "comma" and self.separator == "," else None,
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            index_col=False,
            low_memory=False,
            chunksize=max(500, _CHUNK_CELLS // self.width),
        )
        for chunk in chunks:
            rows = slice(row, row + len(chunk))
            for column, (_, cells) in enumerate(chunk.items()):
                if cells.dtype.kind in "fiu" and not np.isinf(cells.to_numpy()).any():
                    builder.numbers[rows, column] = cells.to_numpy()
                else:
                    builder.put_texts((rows, column), cells)
            row = rows.stop
        return row


def _sample(content: bytes) -> list[str]:
    """Some lines from the start and some from the middle, in case the start is all notes."""
    stream = io.BytesIO(content)
    lines = list(islice(stream, 30))
    stream.seek(len(content) // 2)
    lines += islice(stream, 1, 21)
    return [line[:500].decode(errors="ignore").rstrip("\n") for line in lines]


def _split(lines: list[str], separator: str) -> list[list[str]]:
    return [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]


def _separator(lines: list[str]) -> str:
    """The one that leaves the most characters standing as numbers."""

    def score(separator: str) -> tuple[float, int]:
        cells = [cell.strip() for row in _split(lines, separator) if len(row) > 1 for cell in row]
        figures = sum(
            len(cell) for cell in cells if (number(cell, "point"), number(cell, "comma")) != (None, None)
        )
        # Spaces also stand inside names and thousands, so they must win clearly.
        return (figures * 0.6, 0) if separator == " " else (figures, len(cells))

    return max(_SEPARATORS, key=score)


def _most_separators(content: bytes, separator: str) -> int:
    """On any one row. Separators and line ends inside quotes do not count."""
    if separator == " ":
        content = re.sub(rb"  +", b" ", content)
    others = bytes(set(range(256)) - set(f'{separator}\n"'.encode()))
    marks = content.translate(None, others)
    # Both counts are taken, as a lone inch mark would make the first one too low.
    versions = [marks.replace(b'"', b"")]
    if b'"' in marks:
        versions.append(re.sub(rb'"[^"]*"', b"", marks.replace(b'""', b"")))
    ends = (np.flatnonzero(np.frombuffer(b"\n" + each + b"\n", np.uint8) == 10) for each in versions)
    return max(int(np.diff(each).max()) - 1 for each in ends)


def _keep_spaced_names(head: list[list[str]], lines: list[str]) -> None:
    """In aligned text, two spaces part the cells, and one may stand inside a name."""
    usual = Counter(len(row) for row in head if row).most_common(1)[0][0]
    wide = [re.split(" {2,}", line) for line in lines[: len(head)]]
    for row, cells in enumerate(wide):
        if len(head[row]) > usual and len(cells) in (usual, usual - 1):
            head[row] = [""] * (usual - len(cells)) + cells


def _lacks_corner(head: list[list[str]], quoted: bool) -> bool:
    """R writes no heading over its row numbers, which leaves the header one cell short."""
    rows = [row for row in head[1:] if row]
    if not rows or not (quoted or all(cell.isdigit() for cell in head[0])):
        return False
    return all(len(row) == len(head[0]) + 1 and row[-1] and row[0] == str(n) for n, row in enumerate(rows, 1))


class Decoded(NamedTuple):
    """`encoding` is None for plain ASCII, where it makes no difference."""

    utf8: bytes
    encoding: str | None
    doubt: AmbiguousError | None = None


def is_binary(content: bytes) -> bool:
    start = content[:2000]
    controls = len(re.findall(rb"[\x00-\x08]", start))
    return not _marked(content) and (start.startswith(b"%PDF") or controls > 1 + len(start) / 100)


def decode(name: str, content: bytes, given: str | None) -> Decoded:
    encoding = _marked(content) or given
    if encoding is None and content.isascii():
        return Decoded(content, None)
    try:
        return Decoded(_recoded(content, encoding or "utf-8"), encoding or "utf-8")
    except LookupError:
        raise InputError(f"'{given}' is not an encoding. Use one such as utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"{name} is not valid {encoding} text. Choose another encoding, or save it again as UTF-8."
            ) from None
    return _legacy(name, content)


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, letters, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def _recoded(content: bytes, encoding: str) -> bytes:
    return content.decode(encoding).removeprefix("\ufeff").encode()


def _legacy(name: str, content: bytes) -> Decoded:
    """Code pages differ only in the names that they spell, so only those are compared."""
    cells = re.split(rb"[,;\t\r\n]", content[:100_000])[:-1]
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    spellings: dict[str, str] = {}
    for encoding in _LEGACY:
        try:
            content.decode(encoding)
        except UnicodeError:
            continue
        spellings[encoding] = sample.decode(encoding, errors="replace")
    if "cp1252" in spellings and not _GARBLED.search(spellings["cp1252"]):
        return Decoded(_recoded(content, "cp1252"), "cp1252")
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(spellings))]
    choices = [encoding for encoding in dict.fromkeys([*likely, *spellings]) if encoding in spellings]
    examples = "; ".join(f"{encoding} gives '{spellings[encoding][:24]}'" for encoding in choices)
    message = (
        f"{name} does not say how its letters are encoded. Choose the encoding that reads well: {examples}."
    )
    doubt = AmbiguousError(message, "encoding", choices)
    return Decoded(_recoded(content, choices[0]), choices[0], doubt)
