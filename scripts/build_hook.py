"""Gives the package fixedmix_app, which exists only once installed, its __init__.py."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AddPackage(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            # Otherwise `pip install -e .` would copy the page's folders, and the copy would go stale.
            source, files = f"__path__ = [{self.root!r}]\n", "force_include_editable"
        else:
            source, files = '"""The fixedmix dashboard."""\n', "force_include"
        self.folder = TemporaryDirectory()
        module = Path(self.folder.name, "__init__.py")
        module.write_text(source, encoding="utf-8")
        build_data[files] = {str(module): "fixedmix_app/__init__.py"}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
