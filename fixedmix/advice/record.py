"""What the results that a page or a client's file stores have in common."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from ..plan import Plan
from ..results import Point


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


def _point(value: Any) -> Point:
    return value if isinstance(value, Point) else Point.from_dict(value)


def _plan(value: Any) -> Plan:
    return value if isinstance(value, Plan) else Plan(**value)


StoredPoint = Annotated[Point, PlainValidator(_point), PlainSerializer(lambda point: point.to_dict())]
"""Written as in `solve --json`."""
StoredPlan = Annotated[Plan, PlainValidator(_plan), PlainSerializer(lambda plan: plan.to_dict())]
"""Written as a plan file."""
