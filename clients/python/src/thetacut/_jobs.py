"""The jobs that are functions rather than estimators."""

import pandas as pd

from . import _arguments, _program
from ._results import Network, Result, produce, verify_folder
from ._tables import Location, Table


def evaluate(X: Table | Location, y: object = None, **flags: object) -> Result:
    """Judge the classifier on held-out samples, with every learned step inside each split.

    Args:
        X: a table with samples in rows, or the path of any file that the program reads.
        y: a label for each row, or the name of a column of X, of its `obs` or of the sheet `samples`.
        flags: those of `thetacut evaluate`, such as `splits=30` or `transform="log2"`.

    The table `estimators` of the result has the figures, and `splits` and `predictions` what lies behind them.
    """
    with _program.workspace() as folder:
        return produce(folder, "evaluate", *_arguments.job(folder, X, y, flags))


def load(path: Location) -> Result:
    """Read a result folder of any release and format. That of `fit` gives a Network, and that of `train` a Model."""
    with _program.workspace() as folder:
        return produce(folder, "copy", _arguments.path(path))


def verify(network: Network | Location) -> pd.DataFrame:
    """Recheck a network's certificate without the solver. Return what was confirmed in one row, or raise CheckError."""
    if isinstance(network, Network):
        return network.verify()
    with _program.workspace() as folder:
        return verify_folder(folder, network)
