import copy
import pickle

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import thetacut

KINDS = {
    "pandas": lambda X: X,
    "pandas with a column of IDs": lambda X: X.reset_index(),
    "pandas with nullable numbers": lambda X: X.astype("Float64"),
    "pandas with sparse columns": lambda X: X.astype(pd.SparseDtype(float, 0)),
    "pandas with a column of months": lambda X: X.assign(month=pd.period_range("2020-01", periods=len(X), freq="M")),
    "polars": lambda X: pl.from_pandas(X.reset_index()),
    "arrow": lambda X: pa.Table.from_pandas(X),
    "arrow with views": lambda X: pa.table(pl.from_pandas(X.reset_index())),
    "anndata": lambda X: anndata.AnnData(X),
    "sparse anndata": lambda X: anndata.AnnData(sparse.csr_matrix(X), obs=X[[]], var=X.T[[]]),
}


def quick(**parameters):
    return thetacut.NetworkLDA(**{"genes": 6, "edges": 3, "gamma": 1, **parameters})


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_table_keeps_its_names_and_numbers(kind, X, y, X_new):
    model = quick().fit(KINDS[kind](X), y.to_numpy())
    assert list(model.result_.predictions["sample"]) == list(X.index)
    assert list(model.result_.genes["gene"]) == list(X.columns)
    plain = quick().fit(X.to_numpy(), list(y))
    np.testing.assert_array_equal(model.predict_proba(KINDS[kind](X_new)), plain.predict_proba(X_new.to_numpy()))


def test_a_frame_without_ids_is_numbered(X, y):
    expected = quick().fit(X, y).predict_proba(X)
    for table in pl.from_pandas(X), X.reset_index(drop=True), X.set_axis([0] * len(X)), pd.DataFrame(X.to_numpy()):
        np.testing.assert_array_equal(quick().fit(table, list(y)).predict_proba(table), expected)


def test_odd_names_stay_as_they_are(X, y, tmp_path):
    names = ["$(touch x)", "a b;c", "=1+1", "-x", 'q"u', "ß,γ", "007", "tab\there"]
    X = X.iloc[:, : len(names)].set_axis(names, axis=1)
    model = quick(genes=None, only_genes=names[:-1], positive="--`b`").fit(X, y.map({"A": "a, $HOME", "B": "--`b`"}))
    assert list(model.genes_) == names[:-1]
    assert set(model.predict(X)) == {"a, $HOME", "--`b`"}
    assert model.result_.summary["threshold"] == pytest.approx((y == "B").mean())


@pytest.mark.parametrize("labels", [(10, 9), (True, False), (2.0, 1.0), ("02", "01"), ("None", "-")])
def test_labels_keep_their_type_and_are_sorted(X, y, labels):
    given = y.map(dict(zip("AB", labels, strict=True)))
    model, plain = quick(positive=labels[0]).fit(X, given), quick().fit(X, y)
    assert list(model.classes_) == sorted(labels)
    assert list(model.predict(X)) == [labels["AB".index(name)] for name in plain.predict(X)]
    np.testing.assert_allclose(model.predict_proba(X), plain.predict_proba(X)[:, ::-1])


def test_evaluate_checks_its_labels_too(X, y):
    for table in X, pl.from_pandas(X.reset_index()):
        with pytest.raises(ValueError, match="another order"):
            thetacut.evaluate(table, y[::-1])
    with pytest.raises(ValueError, match="50 rows"):
        thetacut.evaluate(X, y[1:])


def test_a_sheet_reaches_the_right_samples(X, y):
    sheet = pd.DataFrame({"class": y, "age": X.iloc[:, 0] * 0 + np.arange(len(X)) ** 1.5})
    expected = quick(adjust=["age"]).fit(X, "class", samples=sheet[::-1]).objective_
    assert expected != quick().fit(X, y).objective_
    shuffle = np.random.default_rng(1).permutation(len(X))
    numbered, numbered_sheet = X.reset_index(drop=True).iloc[shuffle], sheet.reset_index(drop=True).iloc[shuffle]
    for table, samples in [
        (anndata.AnnData(X, obs=sheet), None),
        (X, sheet.reset_index()),
        (X, pl.from_pandas(sheet.reset_index())),
        (X.join(sheet), None),
        (numbered, numbered_sheet[::-1]),
        (numbered, numbered_sheet),
        (pl.from_pandas(X), pl.from_pandas(sheet)),
        (X.to_numpy(), sheet.assign(sample=shuffle)),
        (anndata.AnnData(X.to_numpy(), obs=sheet.assign(sample=shuffle).set_axis([str(row) for row in range(len(X))])), None),
        (numbered.to_numpy(), numbered_sheet),
    ]:
        assert quick(adjust=["age"]).fit(table, "class", samples=samples).objective_ == pytest.approx(expected)


def test_row_numbers_that_disagree_are_not_joined(X, y):
    table, sheet = X.reset_index(drop=True)[::-1], y.to_frame().reset_index(drop=True)[::-1]
    for X_given, samples in (table, sheet.reset_index(drop=True)), (table.reset_index(drop=True), sheet):
        with pytest.raises(ValueError, match=r"sheet|numbered differently"):
            quick().fit(X_given, "class", samples=samples)


def test_y_outranks_a_column_called_class(X, y):
    other = pd.DataFrame({"class": ["u", "v"] * 25}, index=X.index)
    for table, samples in (anndata.AnnData(X, obs=other), None), (X, other):
        assert set(quick().fit(table, y, samples=samples).predict(table)) == {"A", "B"}


def test_genes_that_are_numbers_are_matched_by_name(X, y):
    X = X.set_axis(range(1001, 1021), axis=1)
    model = quick().fit(X, y)
    np.testing.assert_array_equal(model.predict_proba(X.iloc[:, ::-1]), model.predict_proba(X))


def test_numbered_samples_from_a_file_are_no_gene(X):
    table = X.reset_index(drop=True)
    table.insert(0, "Unnamed: 0", np.arange(len(X)) ** 2 + 1000)
    assert list(thetacut.SparsePrecision(edges=2, gamma=1).fit(table).genes_) == list(X.columns)


def test_a_column_of_labels_keeps_its_type_and_missing_ones_are_left_out(X, y):
    assert list(quick().fit(X.assign(response=(y == "A").astype(int)), "response").classes_) == [0, 1]
    with pytest.warns(thetacut.ThetacutWarning, match="label"):
        model = quick().fit(X, y.mask(y.index == y.index[0]))
    assert len(model.predict(X.sample(60, replace=True, random_state=1))) == 60


def test_a_view_of_anndata_is_scored_with_its_own_annotations(X):
    table = anndata.AnnData(X, obs=pd.DataFrame({"site": ["u", "v"] * 25}, index=X.index))
    fitted = thetacut.SparsePrecision(edges=2, gamma=1, adjust=["site"])
    assert fitted.fit(table[:30]).score(table[30:]) == fitted.fit(table[:30].copy()).score(table[30:].copy())


def test_anndata_may_have_a_column_sample_and_stay_in_its_file(X, y, tmp_path):
    obs = pd.DataFrame({"sample": np.asarray(y)}, index=pd.Index(list(X.index), dtype=object))
    var = pd.DataFrame(index=pd.Index(list(X.columns), dtype=object))
    anndata.AnnData(sparse.csr_matrix(X.to_numpy()), obs=obs.astype(object), var=var).write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    np.testing.assert_array_equal(quick().fit(backed, "sample").predict_proba(backed), quick().fit(X, y).predict_proba(X))


def test_a_missing_label_is_null(X, y):
    model = quick().fit(X, y).result_
    sheet = pd.DataFrame({"sample": X.index[:5], "truth": np.asarray(y)[:5]})
    assert model.classify(X + 0.5, samples=sheet, label="truth").predictions["class"].isna().sum() == len(X) - 5


def test_a_pickled_network_holds_no_values_of_samples(X):
    fitted = thetacut.SparsePrecision(edges=2, gamma=1).fit(X)
    pickled = pickle.dumps(fitted)
    assert not any(value.tobytes() in pickled for value in X.to_numpy().ravel())
    assert (pickle.loads(pickled).precision_ != fitted.precision_).nnz == 0
    assert copy.deepcopy(fitted).score(X) == fitted.score(X)
    with pytest.raises(ValueError, match="training table"):
        pickle.loads(pickled).score(X)


def test_flags_take_the_content_of_their_files(X, y):
    a, b, c = X.columns[:3]
    required = thetacut.SparsePrecision(edges=2, gamma=1, constraints={"require": [[a, b]]}).fit(X)
    assert required.precision_[0, 1] != 0
    given = thetacut.SparsePrecision(gamma=1, options={"graph": pd.DataFrame({"from": [a], "to": [c]})}).fit(X)
    assert given.edges_[["from", "to"]].to_numpy().tolist() == [[a, c]]
    shifted = quick(gamma=None, priors={"A": 0.1, "B": 0.9}).fit(X, y)
    assert shifted.result_.summary["threshold"] == pytest.approx(0.1)


@pytest.mark.filterwarnings("ignore::thetacut.ThetacutWarning")
def test_masked_values_and_labels_are_missing(X, y):
    values, labels = np.ma.masked_array(X.to_numpy(copy=True)), np.ma.masked_array(y.to_numpy(str))
    values[0, :3] = labels[1] = np.ma.masked
    plain = quick(missing="impute").fit(values.filled(np.nan), labels.tolist())
    masked = quick(missing="impute").fit(values, labels)
    assert masked.result_.summary["n"] == len(X) - 1
    np.testing.assert_array_equal(masked.predict_proba(values), plain.predict_proba(values.filled(np.nan)))


def test_an_array_of_dates_is_refused(X, y):
    with pytest.raises(ValueError, match="dates"):
        quick().fit(X.to_numpy().astype(int).astype("datetime64[D]"), y.to_numpy())


def test_a_frame_with_genes_in_rows_is_refused(X):
    for turned in X.T.rename_axis(index="gene"), X.T.set_axis([f"{number}_at" for number in range(20)]):
        with pytest.raises(ValueError, match="transpose"):
            thetacut.SparsePrecision(edges=2, gamma=1).fit(turned)
