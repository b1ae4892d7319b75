"""Runs the cases of aligning labels that the R package runs too.

The cases lie in the R package, because R CMD check sees no file outside it. `rows` and `labels` choose samples, counted
from 1, for the table and for y. `table` and `names` say how each of the two names its samples. `python` and `r` give the
outcome. They differ only for genes in rows, which R turns and Python refuses, as scikit-learn does.
"""

import csv
from pathlib import Path

import pytest

import thetacut

CASES = list(csv.DictReader((Path(__file__).parents[2] / "r/tests/testthat/labels.csv").read_text().splitlines()))
TABLES = {
    "named": lambda X: X,
    "unnamed": lambda X: X.to_numpy(),
    "transposed": lambda X: X.T,
    "id column": lambda X: X.reset_index(),
}
LABELS = {
    "yes": lambda y: y,
    "no": lambda y: y.to_numpy(),
    "other": lambda y: y.add_prefix("other-"),
    "frame": lambda y: y.to_frame(),
}
REFUSALS = {"another order": "another order", "count": "rows, which must be the samples"}


def positions(span):
    first, last = map(int, span.split(":"))
    return list(range(first - 1, last) if first < last else range(first - 1, last - 2, -1))


def train(X, y):
    return thetacut.NetworkLDA(edges=3, gamma=1).fit(X, y).result_


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_labels_reach_their_samples_or_are_refused(case, X, y):
    rows = positions(case["rows"])
    table = TABLES[case["table"]](X.iloc[rows])
    labels = LABELS[case["names"]](y.iloc[positions(case["labels"])])
    if case["python"] == "aligned":
        result = train(table, labels)
        assert list(result.predictions["class"]) == list(y.iloc[rows])
        assert result.summary["objective"] == pytest.approx(train(X, y).summary["objective"])
    else:
        with pytest.raises(ValueError, match=REFUSALS[case["python"]]):
            train(table, labels)
