import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from thetacut import NetworkLDA, SparsePrecision


@parametrize_with_checks([NetworkLDA(), SparsePrecision()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_cross_validation_of_a_pipeline_is_the_same_with_several_jobs(X, y):
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), NetworkLDA(genes=8, edges=3))
    serial, parallel = (cross_val_score(pipeline, X, y, cv=3, scoring="roc_auc", n_jobs=jobs, error_score="raise") for jobs in (1, 2))
    np.testing.assert_array_equal(serial, parallel)
    assert serial.mean() > 0.7


def test_a_grid_search_finds_that_edges_help(X):
    X = X.iloc[:, :6].assign(twin=X.iloc[:, 0] + 0.2 * X.iloc[:, 10])
    search = GridSearchCV(SparsePrecision(gamma=16), {"edges": [0, 1]}, cv=3, n_jobs=2, error_score="raise").fit(X)
    assert search.best_params_ == {"edges": 1}
    assert search.best_estimator_.edges_["to"][0] == "twin"


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("named", [True, False])
def test_the_coefficients_give_the_probabilities(X, classes, named):
    labels = np.arange(len(X)) % classes
    table = 3 * X.iloc[:, ::-1].add(labels, axis=0) + 1
    table = table if named else table.to_numpy()
    model = NetworkLDA(genes=8, edges=2, gamma=1).fit(table, labels)
    assert model.coef_.shape == (1 if classes == 2 else 3, X.shape[1])
    assert np.count_nonzero(model.coef_.any(axis=0)) == 8
    scores = np.asarray(table) @ model.coef_.T + model.intercept_
    odds = np.exp(np.c_[np.zeros(len(X)), scores] if classes == 2 else scores)
    np.testing.assert_allclose(odds / odds.sum(axis=1, keepdims=True), model.predict_proba(table), atol=1e-10)
