"""The scenario set and its generators."""

from .scenario_set import Scenarios

__all__ = ["Scenarios"]
