"""Runs the program, and turns its log and its exit code into Python's warnings and errors."""

import inspect
import json
import logging
import os
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import thetacut_program

# Seconds that an interrupted program has to let go of its output, before it is killed.
_GRACE = 2

_logger = logging.getLogger("thetacut")


class ThetacutWarning(UserWarning):
    """A warning of the program's."""


class CheckError(RuntimeError):
    """`verify` found a fault, or `require_optimal` or `fail_on_drift` was not met."""


_ERRORS: dict[int, type[Exception]] = {3: CheckError, 64: ValueError, 65: ValueError}


@contextmanager
def workspace() -> Iterator[Path]:
    """A folder for the files of one call, which goes when the call ends."""
    with tempfile.TemporaryDirectory(prefix="thetacut-") as folder:
        yield Path(folder).absolute()


def run(folder: Path, *arguments: str | os.PathLike[str]) -> bytes:
    """Run the program, with its own temporary files in a workspace, and return its standard output."""
    command = [thetacut_program.PATH, "--log-format=json", *arguments]
    environment = {**os.environ, "TMPDIR": str(folder)}
    failures = []
    with (
        tempfile.TemporaryFile(dir=folder) as output,
        subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE) as process,
    ):
        try:
            for line in process.stderr or ():
                level, message = _parse(line)
                message = message.replace(f"{folder}{os.sep}", "")
                if level == "INFO":
                    _logger.info("%s", message)
                elif level == "WARN":
                    warnings.warn(message, ThetacutWarning, stacklevel=_callers_level())
                else:
                    failures.append(message)
            status = process.wait()
        finally:
            _stop(process)
        if status != 0:
            raise _ERRORS.get(status, RuntimeError)("\n".join(failures) or f"thetacut ended with status {status}")
        output.seek(0)
        return output.read()


def _parse(line: bytes) -> tuple[str, str]:
    """The level and the message of a line. One that is not JSON comes from a crash."""
    try:
        entry = json.loads(line)
        return entry["level"], entry["msg"]
    except (ValueError, TypeError, KeyError):
        return "ERROR", line.decode(errors="replace").rstrip()


def _callers_level() -> int:
    """How far above `run` the first line outside this package is, for a warning to point at."""
    level = 0
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back
    return level


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End the program if it still runs, as after Ctrl-C."""
    process.terminate()
    try:
        process.wait(_GRACE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()
