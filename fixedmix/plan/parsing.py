"""A plan file's bytes into keys, and pydantic's complaints into a planner's words."""

import json
import re
import reprlib
from functools import partial
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from ..errors import InputError, Place, suggest
from ..sizes import MAX_PLAN_BYTES

_REMEDIES = {
    "missing": "is missing. Add it",
    "float_type": "must be a number, not {input}",
    "int_type": "must be a whole number, not {input}",
    "finite_number": "must be a finite number",
    "string_type": "must be text in quotes, not {input}",
    "bool_parsing": "must be true or false, not {input}",
    "bool_type": "must be true or false, not {input}",
    "tuple_type": "must be a list in [square brackets]",
    "dict_type": "must be keys and values in {{curly brackets}}",
    "model_type": "must be keys and values in {{curly brackets}}",
}
# No amount in a plan needs more, and Python refuses to read a number of a few thousand.
_MAX_DIGITS = 30
_COMMENT_KEY = re.compile(r"//|#|[_$]*(comment|note|remark|description)", re.IGNORECASE)
_NO_COMMENTS = "a plan file cannot hold comments. Delete it"


def parse_json(content: str | bytes) -> dict[str, Any]:
    if len(content) > MAX_PLAN_BYTES:
        raise InputError(
            f"The plan file holds {len(content) / 1e6:,.1f} MB; the limit is {MAX_PLAN_BYTES / 1e6:g} MB. "
            "Check that it is a plan and not scenarios."
        )
    text = (content if isinstance(content, str) else _decode(content)).lstrip("\ufeff")
    if not text.strip():
        raise InputError("The plan file is empty. The smallest plan is {}.")
    try:
        keys = json.loads(text, object_pairs_hook=_without_repeats, parse_int=partial(_whole_number, text))
        # An escape such as \ud800 is half a character, which no file or page could hold.
        json.dumps(keys, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(
            f"The plan is not valid JSON at line {error.lineno}, column {error.colno}: {_mistake(error)}."
        ) from None
    except UnicodeEncodeError:
        raise InputError("A name in the plan has a broken \\u escape. Type the name again.") from None
    except RecursionError:
        raise InputError("The plan is nested too deeply to be a plan file. Choose another file.") from None
    if not isinstance(keys, dict):
        raise InputError('A plan must be keys and values in curly brackets, such as {"years": 20}.')
    return keys


def _whole_number(text: str, digits: str) -> int:
    if len(digits) > _MAX_DIGITS:
        line = text.count("\n", 0, text.index(digits)) + 1
        count = len(digits.lstrip("-"))
        raise InputError(f"Line {line} of the plan has a number of {count:,} digits. Write the figure meant.")
    return int(digits)


def _mistake(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if after.startswith(("//", "/*", "#", "<!--")):
        return f"a comment starts there, and {_NO_COMMENTS}"
    # Python 3.13 points at the comma, and earlier versions at the bracket.
    if re.match(r",\s*[]}]", before[-1:] + after) or re.match(r",\s*[]}]", after):
        return "a comma comes just before the closing bracket. Delete it"
    if after.startswith(tuple("'‘’“”„")):
        return f'text is quoted with {after[0]}. Use straight double quotes: "'
    if after.startswith("%"):
        return "a number has a % sign. A plan file holds fractions: write 0.28 for 28%"
    return f"{error.msg.removesuffix(' at')}. Look there for a missing or extra comma, quote or bracket"


def _decode(content: bytes) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        # Western text from an older Notepad has its accents one at a time. Other code pages have runs.
        if not re.search(rb"[\x80-\xff]{2}|[\x00\x81\x8d\x8f\x90\x9d]", content):
            return content.decode("cp1252")
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} of the plan is not Unicode text. Save the file as UTF-8.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for key, value in pairs:
        if key in keys:
            raise InputError(f"The plan gives '{key}' twice in one place. Keep one.")
        keys[key] = value
    return keys


def describe(place: Place) -> str:
    """("limits", 0, "max") reads "limits › 1 › max": people count from one."""
    return " › ".join(str(part + 1) if isinstance(part, int) else part for part in place)


def explain(error: ValidationError, model: type[BaseModel]) -> InputError:
    """The first fault. An unknown key goes first, as a misspelling also leaves a key missing."""
    fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place, section = _walk(model, fault["loc"])
    context = fault.get("ctx", {})
    if fault["type"] == "extra_forbidden" and _COMMENT_KEY.match(str(place[-1])):
        text = f"is not a known key, and {_NO_COMMENTS}"
    elif fault["type"] == "extra_forbidden":
        text = f"is not a known key. {suggest(str(place[-1]), section.model_fields)}"
    elif fault["type"] == "literal_error":
        text = f"must be {context['expected']}, not {reprlib.repr(fault['input'])}"
    elif fault["type"] == "value_error":
        place += getattr(context["error"], "place", ())
        text = str(context["error"])
    else:
        text = _REMEDIES.get(fault["type"], "{msg}").format(
            msg=fault["msg"], input=reprlib.repr(fault["input"])
        )
    return InputError(f"{describe(place)}: {text}{'' if text[-1] in '.?' else '.'}", place)


def _walk(model: type[BaseModel], location: Place) -> tuple[Place, type[BaseModel]]:
    """The location without pydantic's tags for union members, and the section that holds its last key."""
    place: list[str | int] = []
    for part in location:
        if isinstance(part, str) and part.startswith(("function-", "literal[")):
            break
        if part != "Conversions":
            place.append(part)
    for part in place[:-1]:
        if field := model.model_fields.get(str(part)):
            model = _section_in(field.annotation) or model
    return tuple(place), model


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
