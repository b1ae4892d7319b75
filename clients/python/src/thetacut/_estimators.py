"""The scikit-learn estimators."""

import copy
from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _arguments, _program, _samples, _tables
from ._results import Model, Network, Result, probabilities, produce
from ._tables import Frame, Location, Table


class _Estimator(BaseEstimator):
    """What both estimators share. Each parameter is a flag of the program's, and `options` holds any others."""

    missing: str | None
    result_: Network

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing not in (None, "error")
        return tags

    def save(self, path: Location) -> None:
        """Write the result folder, which the command line can verify and, for a classifier, predict with."""
        check_is_fitted(self)
        self.result_.save(path)

    def _flags(self) -> dict[str, object]:
        flags = self.get_params(deep=False)
        options = flags.pop("options") or {}
        # scikit-learn takes whatever has an attribute `transform` for a transformer.
        flags["transform"] = flags.pop("transformation")
        given = {name: value for name, value in flags.items() if value is not None}
        if twice := given.keys() & options.keys():
            raise ValueError(f"{', '.join(sorted(twice))} is given both as a parameter and in options")
        return {**given, **options}

    def _note_columns(self, X: object) -> None:
        names = _tables.gene_names(X)
        if names is not None:
            self.feature_names_in_ = np.array(names, object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self.n_features_in_ = len(names) if names else _tables.as_array(X).shape[1]

    def _training_names(self, X: object) -> list[str] | None:
        """For a table whose columns have no names, and so go by position."""
        if _tables.gene_names(X) is not None:
            return None
        validate_data(self, X, reset=False, ensure_all_finite=False)
        return list(self.feature_names_in_) if hasattr(self, "feature_names_in_") else None

    def _fit(self, command: str, X: object, y: object, samples: object) -> None:
        self._note_columns(X)
        with _program.workspace() as folder:
            self.result_ = cast(Network, produce(folder, command, *_arguments.job(folder, X, y, {"samples": samples, **self._flags()})))
        self.genes_ = self.result_.nodes["name"].to_numpy(object)
        self.precision_ = self.result_.precision
        self.edges_ = self.result_.edges
        self.status_ = str(self.result_.summary["status"])
        self.objective_ = _figure(self.result_, "objective")
        self.lower_bound_ = _figure(self.result_, "lower_bound")
        self.proven_share_ = _figure(self.result_, "proven_share")


def _copy_of(table: object) -> object:
    # A deep copy of a view of AnnData is broken.
    return table.copy() if hasattr(table, "copy") else copy.deepcopy(table)


def _figure(result: Result, name: str) -> float:
    value = result.summary[name]
    return float(value) if isinstance(value, int | float) else np.nan


class NetworkLDA(ClassifierMixin, _Estimator):
    """Linear discriminant analysis with a sparse gene network: `thetacut train` and `thetacut predict`.

    It screens the genes, standardizes them, tunes the network and calibrates the probabilities, all within `fit`.
    Each parameter is the flag of that name, with `transformation` for `--transform`. `None` leaves the program's default.
    `options` takes any other flags, as in `{"min_count": 10}`.

    Attributes:
        classes_: the sorted labels.
        coef_, intercept_: the linear rule over X's columns, after any transform and adjustment. Other genes have 0.
            For two classes they give the log odds of `classes_[1]`, and for more each class's score.
        genes_: the genes that passed the screen.
        precision_: their sparse precision matrix.
        edges_: its edges, as a data frame.
        objective_, lower_bound_, proven_share_, status_: what was proven. A figure is NaN without a bound.
        result_: the whole Model, with its tables and its report.
    """

    result_: Model

    def __init__(
        self,
        *,
        genes: int | Sequence[int] | None = None,
        only_genes: Sequence[str] | Location | None = None,
        edges: int | Sequence[int] | None = None,
        gamma: float | Sequence[float] | None = None,
        estimator: str | None = None,
        transformation: str | None = None,
        missing: str | None = None,
        adjust: Sequence[str] | None = None,
        covariates: Sequence[str] | None = None,
        positive: object = None,
        threshold: float | str | None = None,
        priors: Mapping[object, float] | None = None,
        calibration: str | None = None,
        blend: float | str | None = None,
        time_limit: str | None = None,
        no_certificate: bool | None = None,
        seed: int | None = None,
        threads: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self.genes = genes
        self.only_genes = only_genes
        self.edges = edges
        self.gamma = gamma
        self.estimator = estimator
        self.transformation = transformation
        self.missing = missing
        self.adjust = adjust
        self.covariates = covariates
        self.positive = positive
        self.threshold = threshold
        self.priors = priors
        self.calibration = calibration
        self.blend = blend
        self.time_limit = time_limit
        self.no_certificate = no_certificate
        self.seed = seed
        self.threads = threads
        self.options = options

    def fit(self, X: Table, y: ArrayLike | str, samples: Frame | Location | None = None) -> "NetworkLDA":
        """Train on samples in rows. `y` has a label for each, or names a column of X, of its `obs` or of the sheet `samples`."""
        if y is None:
            raise ValueError("NetworkLDA requires y to be passed, but the target y is None")
        if isinstance(y, str):
            self._fit("train", X, y, samples)
            labels = _samples.column(y, X, samples)
        else:
            _samples.check_labels(X, y)
            labels = column_or_1d(_samples.unmasked(y), warn=True)
            # The program leaves out the samples whose label is missing, with a warning.
            check_classification_targets(labels[pd.notna(labels)].tolist() if labels.dtype == object else labels)
            self._fit("train", X, labels, samples)
        by_name = _samples.labels_by_name(labels, self.result_.classes)
        self.classes_, order = np.unique(np.array(list(by_name.values())), return_index=True)
        self._class_names = [list(by_name)[at] for at in order]
        self._note_coefficients()
        return self

    def _note_coefficients(self) -> None:
        scores = self.result_.coefficients[[f"score_{name}" for name in self._class_names]].to_numpy()
        if len(self.classes_) == 2:
            scores = scores[:, 1:] - scores[:, :1]
        features = getattr(self, "feature_names_in_", [f"x{column}" for column in range(self.n_features_in_)])
        slopes = pd.DataFrame(scores[1:], index=self.result_.coefficients["name"][1:])
        # The program keeps the later columns of a repeated name apart as R does.
        names = pd.Series(features, dtype=str)
        repeat = names.groupby(names).cumcount()
        self.coef_ = slopes.reindex(names.where(repeat == 0, names + "." + repeat.astype(str)), fill_value=0.0).to_numpy().T
        self.intercept_ = scores[0]

    def predict(self, X: Table, samples: Frame | Location | None = None) -> NDArray[np.generic]:
        """The class of each sample. The threshold is the model's, which is not one half where the classes differ in size."""
        predicted = self._predictions(X, samples)["predicted"]
        classes: NDArray[np.generic] = self.classes_[pd.Index(self._class_names).get_indexer(pd.Index(predicted))]
        return classes

    def predict_proba(self, X: Table, samples: Frame | Location | None = None) -> NDArray[np.float64]:
        """The probabilities, with a column for each of `classes_`."""
        return probabilities(self._predictions(X, samples), self._class_names)

    def _predictions(self, X: Table, samples: object) -> pd.DataFrame:
        check_is_fitted(self)
        if isinstance(X, pd.DataFrame) and samples is None and not X.index.is_unique:  # as in a bootstrap
            X = X.reset_index(drop=True)
        flags = {"samples": samples, "threads": self.threads, "no_report": True}
        predictions = self.result_._classify(X, None, flags, self._training_names(X)).predictions
        if len(predictions) != _tables.count_rows(X):
            raise ValueError(f"only {len(predictions)} of the {_tables.count_rows(X)} rows of X are samples with values: remove the others")
        return predictions


class SparsePrecision(_Estimator):
    """A precision matrix with at most so many edges, and a proof of how near optimal it is: `thetacut fit`.

    Each parameter is the flag of that name, with `transformation` for `--transform`. `None` leaves the program's default.
    `options` takes any other flags. The matrices are those of the standardized genes, unless `no_standardize` is set.
    Samples that resemble each other are decorrelated first, unless `decorrelate="off"`: `result_.summary` says whether they were.

    Attributes:
        genes_: the genes of the network. They are X's columns in order, less any that were constant or screened out.
        precision_: their sparse precision matrix.
        edges_: its edges, as a data frame.
        objective_, lower_bound_, proven_share_, status_: what was proven. A figure is NaN without a bound.
        result_: the whole Network, with its tables and its report.
    """

    def __init__(
        self,
        *,
        edges: int | Sequence[int] | None = None,
        gamma: float | Sequence[float] | None = None,
        genes: int | None = None,
        decorrelate: str | None = None,
        candidates: str | None = None,
        factors: int | str | None = None,
        gene_sets: Mapping[str, Sequence[str]] | Location | None = None,
        contrast: str | None = None,
        select: str | None = None,
        stability: int | None = None,
        constraints: Mapping[str, object] | Location | None = None,
        transformation: str | None = None,
        missing: str | None = None,
        adjust: Sequence[str] | None = None,
        no_standardize: bool | None = None,
        time_limit: str | None = None,
        no_certificate: bool | None = None,
        seed: int | None = None,
        threads: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self.edges = edges
        self.gamma = gamma
        self.genes = genes
        self.decorrelate = decorrelate
        self.candidates = candidates
        self.factors = factors
        self.gene_sets = gene_sets
        self.contrast = contrast
        self.select = select
        self.stability = stability
        self.constraints = constraints
        self.transformation = transformation
        self.missing = missing
        self.adjust = adjust
        self.no_standardize = no_standardize
        self.time_limit = time_limit
        self.no_certificate = no_certificate
        self.seed = seed
        self.threads = threads
        self.options = options

    def fit(self, X: Table, y: object = None, samples: Frame | Location | None = None) -> "SparsePrecision":
        """Fit to samples in rows. `y` is ignored; `options={"label": ...}` names a column of classes."""
        self._fit("fit", X, None, samples)
        self._training = _copy_of(X), _copy_of(samples)
        return self

    def __getstate__(self) -> dict[str, object]:
        """A pickle may be passed on, so it leaves out the training table."""
        return {name: value for name, value in super().__getstate__().items() if name != "_training"}

    def __deepcopy__(self, memo: dict[int, object]) -> "SparsePrecision":
        twin = type(self).__new__(type(self))
        twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin

    @property
    def covariance_(self) -> NDArray[np.float64]:
        """The dense inverse of `precision_`. Hidden factors are not in it: they are in `result_.loadings`."""
        return np.asarray(np.linalg.inv(self.precision_.toarray()), np.float64)

    def get_precision(self) -> "sparse.csr_array[np.float64]":
        check_is_fitted(self)
        return self.precision_

    def score(self, X: Table, y: object = None) -> float:
        """The mean log-likelihood of other samples, on the scale of the standardized genes.

        If the samples were decorrelated or ranked, it is that of the graph refitted to the plain values.
        The program works it out as part of a fit, so this takes as long as one, and the estimator keeps its training table for it.
        """
        check_is_fitted(self)
        if not hasattr(self, "_training"):
            raise ValueError("score needs the training table, which a pickle does not hold: fit the estimator again")
        training, samples = self._training
        with _program.workspace() as folder:
            test = _tables.write(_tables.expression(X, self._training_names(X)), folder / "test")
            flags = {"samples": samples, **self._flags(), "test": test, "stability": None, "no_report": True}
            result = produce(folder, "fit", *_arguments.job(folder, training, None, flags))
        # The program gives the paper's measure, which is twice the negative log-likelihood without its constant.
        return -float(_figure(result, "test_negative_log_likelihood") + len(self.genes_) * np.log(2 * np.pi)) / 2
