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
    correlating, low, high = time.perf_counter() - start, 0.05, 0.9
    for _ in range(10):
        penalty, start = (low + high) / 2, time.perf_counter()
        found = np.argwhere(np.triu(graphical_lasso(s, penalty, max_iter=20)[1], 1))
        fitting = time.perf_counter() - start
        if abs(len(found) - k) <= k / 100:
            break
        low, high = (penalty, high) if len(found) > k else (low, penalty)
    print(correlating, fitting, *found.ravel())


if __name__ == "__main__":
    main(sys.argv[2], *map(int, sys.argv[3:6]))
