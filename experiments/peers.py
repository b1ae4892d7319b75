"""Times scikit-learn's graphical lasso, tuned to about k edges. It takes and prints what peers.R does."""

import sys
import time
import warnings

import numpy as np
from sklearn.covariance import graphical_lasso


def main(path: str, p: int, n: int, k: int) -> None:
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    s = np.corrcoef(np.fromfile(path).reshape(p, n))
    correlating, low, high = time.perf_counter() - start, 0.25, 0.65
    for _ in range(7):
        penalty, start = (low + high) / 2, time.perf_counter()
        try:
            found = np.argwhere(np.triu(graphical_lasso(s, penalty, max_iter=20)[1], 1))
        except FloatingPointError:  # its default solver can lose definiteness
            found = np.argwhere(np.triu(graphical_lasso(s, penalty, max_iter=20, enet_tol=1e-7)[1], 1))
        fitting = time.perf_counter() - start
        if abs(len(found) - k) <= k / 100:
            break
        low, high = (penalty, high) if len(found) > k else (low, penalty)
    print(correlating, fitting, *found.ravel())


if __name__ == "__main__":
    main(sys.argv[2], *map(int, sys.argv[3:6]))
