"""A build hook. Without it, `pip install -e .` would copy the page's folders, and the copy would go stale."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PointAtCheckout(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            self.folder = TemporaryDirectory()
            pointer = Path(self.folder.name, "__init__.py")
            pointer.write_text(f"__path__ = [{self.root!r}]\n", encoding="utf-8")
            build_data["force_include_editable"] = {str(pointer): "fixedmix_app/__init__.py"}
