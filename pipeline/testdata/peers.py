"""Writes peers.json: a small data set with what SciPy and scikit-learn make of it."""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.optimize import linprog
from sklearn import metrics
from sklearn.covariance import graphical_lasso
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Lasso

Array = NDArray[np.float64]


def study(rng: np.random.Generator, sizes: list[int]) -> dict[str, object]:
    classes = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    x: Array = rng.normal(size=(len(classes), 6)) @ (np.eye(6) + 0.4 * rng.normal(size=(6, 6)))
    x = np.round(x * (1 + 0.5 * classes[:, None]) + rng.normal(size=(len(sizes), 6))[classes], 3)
    train = np.arange(len(classes)) % 3 > 0
    groups = [x[classes == k] for k in range(len(sizes))]
    if len(sizes) == 2:
        tests = [stats.ttest_ind(*groups, equal_var=equal) for equal in (False, True)]
        statistics = [test.statistic**2 for test in tests]
    else:
        tests = [stats.f_oneway(*groups, equal_var=equal) for equal in (False, True)]
        statistics = [test.statistic for test in tests]
    lda = LinearDiscriminantAnalysis(solver="lsqr").fit(x[train], classes[train])
    truth, predicted, probabilities = classes[~train], lda.predict(x[~train]), lda.predict_proba(x[~train])
    two = len(sizes) == 2
    return {
        "values": x.tolist(), "classes": classes.tolist(), "train": train.tolist(),
        "welch": [statistics[0].tolist(), tests[0].pvalue.tolist()],
        "student": [statistics[1].tolist(), tests[1].pvalue.tolist()],
        "probabilities": probabilities.tolist(),
        "mcc": metrics.matthews_corrcoef(truth, predicted),
        "sensitivity": metrics.recall_score(truth, predicted, average="binary" if two else "macro"),
        "specificity": float(np.mean([metrics.recall_score(truth != k, predicted != k) for k in ([1] if two else range(len(sizes)))])),
        "auc": metrics.roc_auc_score(truth, probabilities[:, 1] if two else probabilities, multi_class="ovr"),
    }


def baselines(rng: np.random.Generator) -> dict[str, object]:
    p, n, penalty = 12, 60, 0.2
    x: Array = stats.zscore(rng.normal(size=(n, p)) @ (np.eye(p) + 0.2 * rng.normal(size=(p, p))))
    s = x.T @ x / n
    chosen = np.zeros((p, p), dtype=bool)
    clime = np.zeros((p, p))
    for i in range(p):
        others = np.arange(p) != i
        chosen[i, others] = Lasso(alpha=penalty, tol=1e-12, max_iter=10**5).fit(x[:, others], x[:, i]).coef_ != 0
        both, unit = np.hstack([s, -s]), np.eye(p)[i]
        parts = linprog(np.ones(2 * p), A_ub=np.vstack([both, -both]), b_ub=np.r_[penalty / 2 + unit, penalty / 2 - unit]).x
        clime[i] = parts[:p] - parts[p:]
    return {
        "n": n, "penalty": penalty, "covariance": s.tolist(),
        "matrices": {"glasso": graphical_lasso(s, penalty, tol=1e-12, enet_tol=1e-14, max_iter=1000)[1].tolist(),
                     "clime": np.where(abs(clime) <= abs(clime.T), clime, clime.T).tolist()},
        "graphs": {"mb": np.argwhere(np.triu(chosen | chosen.T)).tolist(), "mb-and": np.argwhere(np.triu(chosen & chosen.T)).tolist()},
    }


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    answers = {"studies": [study(generator, [40, 20]), study(generator, [30, 18, 24])], "baselines": baselines(generator)}
    Path(__file__).with_name("peers.json").write_text(json.dumps(answers) + "\n")
