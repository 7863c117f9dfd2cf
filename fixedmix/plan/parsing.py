"""A plan file's bytes into keys, and pydantic's complaints into a planner's words."""

import json
import re
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from ..errors import InputError, Place, suggest

_REMEDIES = {
    "missing": "is missing. Add it",
    "float_type": "must be a number, not {input!r}",
    "int_type": "must be a whole number, not {input!r}",
    "finite_number": "must be a finite number",
    "string_type": "must be text in quotes, not {input!r}",
    "bool_parsing": "must be true or false, not {input!r}",
    "bool_type": "must be true or false, not {input!r}",
    "tuple_type": "must be a list in [square brackets]",
    "dict_type": "must be keys and values in {{curly brackets}}",
    "model_type": "must be keys and values in {{curly brackets}}",
}


def parse_json(content: str | bytes) -> dict[str, Any]:
    text = content if isinstance(content, str) else _decode(content)
    if not text.strip():
        raise InputError("The plan file is empty. The smallest plan is {}.")
    try:
        keys = json.loads(text.lstrip("\ufeff"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The plan is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Look there for a missing or extra comma, a comment or a curly quote."
        ) from None
    except RecursionError:
        raise InputError("The plan is nested too deeply to be a plan file. Choose another file.") from None
    if not isinstance(keys, dict):
        raise InputError('A plan must be keys and values in curly brackets, such as {"years": 20}.')
    return keys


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
    if fault["type"] == "extra_forbidden":
        text = f"is not a known key. {suggest(str(place[-1]), section.model_fields)}"
    elif fault["type"] == "literal_error":
        text = f"must be {context['expected']}, not {fault['input']!r}"
    elif fault["type"] == "value_error":
        place += getattr(context["error"], "place", ())
        text = str(context["error"])
    else:
        text = _REMEDIES.get(fault["type"], "{msg}").format(**fault)
    return InputError(f"{describe(place)}: {text}{'' if text[-1] in '.?' else '.'}", place)


def _walk(model: type[BaseModel], location: Place) -> tuple[Place, type[BaseModel]]:
    """The location without pydantic's tags for union members, and the section that holds its last key."""
    place: list[str | int] = []
    for part in location:
        if isinstance(part, str) and part.startswith(("function-", "literal[")):
            break
        place.append(part)
    for part in place[:-1]:
        if field := model.model_fields.get(str(part)):
            kinds = (field.annotation, *get_args(field.annotation))
            model = next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), model)
    return tuple(place), model
