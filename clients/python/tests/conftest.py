import subprocess

import pandas as pd
import pytest


def run(*arguments, cwd):
    return subprocess.run(["thetacut", *map(str, arguments)], cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    run("simulate", "--genes", 20, "--edges", 20, "--class-sizes", "20,30", "-o", "d", cwd=folder)
    return folder / "d"


@pytest.fixture
def cli(tmp_path):
    return lambda *arguments: run(*arguments, cwd=tmp_path)


@pytest.fixture
def X(data):
    return pd.read_parquet(data / "expression.parquet").set_index("sample")


@pytest.fixture
def X_new(data):
    return pd.read_parquet(data / "validation.parquet").set_index("sample")


@pytest.fixture
def y(data, X):
    return pd.read_csv(data / "samples.csv", index_col=0)["class"].loc[X.index]
