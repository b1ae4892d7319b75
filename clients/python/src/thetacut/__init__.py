"""Sparse gene networks with a proof of how near optimal they are, and classifiers built on them.

This package hands tables to the program `thetacut` and reads its results. A keyword is the program's flag with `_` for `-`,
and `None` leaves the program's default. `thetacut COMMAND --help` lists the flags.
"""

from ._estimators import NetworkLDA, SparsePrecision
from ._jobs import evaluate, load, verify
from ._program import CheckError, ThetacutWarning
from ._results import Model, Network, Result

__all__ = ["CheckError", "Model", "Network", "NetworkLDA", "Result", "SparsePrecision", "ThetacutWarning", "evaluate", "load", "verify"]
