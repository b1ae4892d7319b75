"""Puts the program and its libraries into the wheel. `make wheel` builds them, and sets the two variables."""

import os

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        if "THETACUT_BUNDLE" not in os.environ:
            raise RuntimeError("The wheel holds the program, so build it with `make wheel`.")
        build_data["force_include"] = {os.environ["THETACUT_BUNDLE"]: "thetacut_program"}
        build_data["tag"] = "py3-none-" + os.environ["THETACUT_PLATFORM"]
        build_data["pure_python"] = False
