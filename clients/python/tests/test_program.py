import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

import thetacut


def test_a_warning_points_at_the_callers_line(X):
    with pytest.warns(thetacut.ThetacutWarning, match="constant") as caught:
        thetacut.SparsePrecision(edges=2, gamma=1).fit(X.assign(flat=1.0))
    assert caught[0].filename == __file__


def test_bad_data_raises_the_programs_message_and_leaves_no_file(X, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    thetacut.SparsePrecision(edges=2, gamma=1).fit(X)
    X.iloc[3, 4] = np.nan
    with pytest.raises(ValueError, match=X.index[3]) as raised:
        thetacut.SparsePrecision().fit(X)
    assert X.columns[4] in str(raised.value)
    assert str(tmp_path) not in str(raised.value)
    assert os.listdir(tmp_path) == []


def test_a_word_among_numbers_is_named(X):
    X = X.astype(object)
    X.iloc[3, 4] = "low"
    with pytest.raises(ValueError, match="low"):
        thetacut.SparsePrecision().fit(X)


def test_a_wrong_flag_is_named(X, y):
    with pytest.raises(ValueError, match="--spilts"):
        thetacut.evaluate(X, y, spilts=3)


def test_ctrl_c_stops_the_program_and_leaves_no_file(data, tmp_path):
    script = "import sys, thetacut; thetacut.evaluate(sys.argv[1], 'class', samples=sys.argv[2], splits=100000)"
    command = [sys.executable, "-c", script, data / "expression.parquet", data / "samples.csv"]
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": str(tmp_path)}, stderr=subprocess.PIPE, text=True) as python:
        while not list(tmp_path.glob("*/out.partial/progress.jsonl")):
            assert python.poll() is None, python.stderr.read()
            time.sleep(0.02)
        program = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()[0]
        python.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in python.stderr.read()
    assert not Path("/proc", program).exists()
    assert os.listdir(tmp_path) == []


def test_the_command_has_the_programs_exit_code():
    assert subprocess.run(["thetacut", "fit"], capture_output=True, check=False).returncode == 64
