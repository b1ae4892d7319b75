"""The program that the wheel holds. It is apart from `thetacut`, so that the command starts without importing scikit-learn."""

import os
import sys

PATH = os.path.join(os.path.dirname(__file__), "bin", "thetacut")


def main() -> None:
    """Become the program, so that signals and exit codes are its own."""
    os.execv(PATH, ["thetacut", *sys.argv[1:]])
