"""Puts the program into the wheel, and its source into the source distribution.

`make wheel` builds a portable program first, and names it in two variables. Without them, the program is built here.
"""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import cast

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A source distribution holds the program's source in this folder.
_SOURCE = "program"
_TOOLS = {"go": "Go 1.26 or later", "cc": "a C compiler", "make": "make", "bash": "bash"}


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        if self.target_name == "sdist":
            # Hatch has already listed this package's own build files there.
            cast(dict[str, str], build_data["force_include"]).update(self._source_files())
            return
        bundle = os.environ.get("THETACUT_BUNDLE") or self._build_program()
        build_data["force_include"] = {bundle: "thetacut_program"}
        build_data["tag"] = "py3-none-" + os.environ.get("THETACUT_PLATFORM", f"linux_{platform.machine()}")
        build_data["pure_python"] = False

    def _source(self) -> Path:
        root = Path(self.root).resolve()
        for folder in root / _SOURCE, root.parent.parent:
            if (folder / "go.mod").exists():
                return folder
        raise RuntimeError("The program's source is missing: install from the whole repository, or from a source distribution.")

    def _source_files(self) -> dict[str, str]:
        source = self._source()
        if source.name == _SOURCE:
            return {str(source): _SOURCE}
        listed = subprocess.run(["git", "ls-files", "-z"], cwd=source, check=True, capture_output=True, text=True).stdout
        names = [name for name in listed.split("\0") if name and not name.startswith("clients/") and "testdata" not in name]
        return {str(source / name): f"{_SOURCE}/{name}" for name in names}

    def _build_program(self) -> str:
        if platform.system() != "Linux":
            raise RuntimeError("thetacut runs on Linux only. On another system, use its container image.")
        if missing := [need for tool, need in _TOOLS.items() if shutil.which(tool) is None]:
            raise RuntimeError(f"To build thetacut, install {' and '.join(missing)}. Its wheel and its conda package need no compiler.")
        self._prefix = tempfile.TemporaryDirectory()
        command = ["make", "install", f"PREFIX={self._prefix.name}", f"VERSION={self.metadata.version}"]
        if subprocess.run(command, cwd=self._source(), check=False).returncode != 0:
            raise RuntimeError("thetacut could not be built. The lines above say what is missing.")
        return self._prefix.name
