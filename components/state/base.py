"""The base of every model that goes to the browser, and the library's types as their fields."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, validate_call
from pydantic_core import core_schema

from fixedmix.plan import Choice, Firm, Plan, choice_from_dict, choice_to_dict
from fixedmix.results import FrontiersJson, PointJson

# A client's figures must not reach the server's log by way of an error's text.
_PRIVATE = ConfigDict(hide_input_in_errors=True)

validated = validate_call(config=_PRIVATE | ConfigDict(arbitrary_types_allowed=True))
"""Decorates a callback or a job's task, so that the JSON it is given arrives as its arguments' types."""


class Model(BaseModel):
    """A callback may return one, or give it to `set_props`, as it is."""

    model_config = _PRIVATE | ConfigDict(frozen=True)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def to_plotly_json(self) -> dict[str, Any]:
        """Dash's hook for turning an object into JSON."""
        return self.model_dump()


class Versioned(Model):
    """The whole content of a Store, a job's request or a snapshot."""

    schema_version: Literal[1] = 1


def coded(read: Callable[[Any], Any], write: Callable[[Any], Any]) -> GetPydanticSchema:
    """Marks a type that has a JSON form of its own, which is a dict."""
    schema = core_schema.no_info_plain_validator_function(
        lambda value: read(value) if isinstance(value, dict) else value,
        serialization=core_schema.plain_serializer_function_ser_schema(write, when_used="unless-none"),
    )
    return GetPydanticSchema(lambda *_: schema)


UNCHECKED = GetPydanticSchema(lambda *_: core_schema.any_schema())
"""Marks JSON that passes through whole: what reads it checks it."""

PlanField = Annotated[Plan, coded(lambda keys: Plan(**keys), Plan.to_dict)]
FirmField = Annotated[Firm, coded(lambda keys: Firm(**keys), lambda firm: firm.model_dump(mode="json"))]
ChoiceField = Annotated[Choice, coded(choice_from_dict, choice_to_dict)]
FrontiersField = Annotated[FrontiersJson, UNCHECKED]
PointField = Annotated[PointJson, UNCHECKED]
