"""Text in any usual encoding into UTF-8."""

import codecs
import re
from typing import NamedTuple

from charset_normalizer import from_bytes

from ...errors import AmbiguousError, InputError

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
