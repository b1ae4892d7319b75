import html
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import multivariate_normal

import thetacut

ROOT = Path(__file__).parents[3]


def test_a_network_is_the_command_lines(cli, data, X, tmp_path):
    cli("fit", data / "expression.parquet", "--edges", 8, "-o", "out")
    fitted = thetacut.SparsePrecision(edges=8).fit(X)
    summary = json.loads((tmp_path / "out/result.json").read_text())
    assert fitted.result_.summary == summary
    assert (fitted.lower_bound_, fitted.proven_share_) == (summary["lower_bound"], summary["proven_share"])
    assert_frame_equal(fitted.edges_, pd.read_parquet(tmp_path / "out/edges.parquet"), check_exact=True)


def test_the_precision_matrix_has_the_objective_that_is_claimed(X):
    fitted = thetacut.SparsePrecision(edges=8, gamma=2).fit(X)
    theta = fitted.precision_.toarray()
    objective = np.sum(X.corr().to_numpy() * theta) - np.linalg.slogdet(theta)[1] + np.sum(theta**2) / (2 * 2)
    assert fitted.precision_.nnz == 20 + 2 * 8
    assert objective == pytest.approx(fitted.objective_)


def test_the_score_is_the_gaussian_log_likelihood(X, X_new):
    fitted = thetacut.SparsePrecision(edges=8, gamma=2).fit(X)
    standardized = (X_new - X.mean()) / X.std(ddof=0)
    assert fitted.score(X_new) == pytest.approx(multivariate_normal(cov=fitted.covariance_).logpdf(standardized).mean())


def test_an_evaluation_is_the_command_lines(cli, data, X, y, tmp_path):
    cli("evaluate", data / "expression.parquet", "--samples", data / "samples.csv", "--splits", 3, "--genes", 5, "-o", "out")
    result = thetacut.evaluate(X, y, splits=3, genes=5)
    assert_frame_equal(result.predictions, pd.read_parquet(tmp_path / "out/predictions.parquet"), check_exact=True)
    assert list(result.estimators["name"]) == ["l0", "diagonal"]
    assert result.estimators["mcc_mean"][0] == pytest.approx(result.splits.query("estimator == 'l0'")["mcc"].mean())


def test_models_pass_both_ways(cli, data, X, y, X_new, tmp_path):
    ours = thetacut.NetworkLDA(genes=8).fit(X, y)
    ours.save(tmp_path / "ours")
    cli("verify", "ours")
    cli("predict", "ours", data / "validation.parquet", "-o", "scores")
    cli("train", data / "expression.parquet", "--samples", data / "samples.csv", "--genes", 8, "--format", "tsv", "-o", "theirs")
    scores, theirs = pd.read_parquet(tmp_path / "scores/predictions.parquet"), thetacut.load(tmp_path / "theirs")
    for model in ours, theirs, pickle.loads(pickle.dumps(ours)), pickle.loads(pickle.dumps(theirs)):
        np.testing.assert_array_equal(model.predict_proba(X_new), scores[["probability_A", "probability_B"]])
        assert list(model.predict(X_new[X_new.columns[::-1]])) == list(scores["predicted"])


def test_save_replaces_only_a_result(X, tmp_path):
    fitted = thetacut.SparsePrecision(edges=2, gamma=1).fit(X)
    for _ in range(2):
        fitted.save(tmp_path / "out")
    (tmp_path / "out/notes.txt").write_text("mine")
    with pytest.raises(ValueError, match=r"notes\.txt"):
        fitted.save(tmp_path / "out")


def test_verify_confirms_a_result_and_refuses_a_false_one(X, tmp_path):
    fitted = thetacut.SparsePrecision(edges=4, gamma=1).fit(X)
    assert thetacut.verify(fitted.result_)["lower_bound"][0] == pytest.approx(fitted.lower_bound_)
    fitted.save(tmp_path / "out")
    (tmp_path / "out/result.json").write_text(json.dumps({**fitted.result_.summary, "objective": 1}))
    with pytest.raises(thetacut.CheckError, match="objective"):
        thetacut.verify(tmp_path / "out")


def test_results_of_release_1_open():
    model = thetacut.load(ROOT / "cmd/thetacut/testdata/v1/model")
    assert model.verify()["edges"][0] == len(model.edges)
    assert list(model.predict(ROOT / "cmd/thetacut/testdata/v1/expression.tsv")) == list(model.predictions["predicted"])


@pytest.mark.parametrize("edges", [0, 6])
def test_the_graph_has_every_gene_and_edge(X, edges):
    network = thetacut.SparsePrecision(edges=edges, gamma=1).fit(X).result_
    graph = network.to_networkx()
    assert list(graph) == list(X.columns)
    assert dict(graph.degree) == dict(graph.nodes(data="degree"))
    assert sorted(value for *_, value in graph.edges(data="precision")) == sorted(network.edges["precision"])


def test_the_report_is_shown_as_text_within_a_frame(X, tmp_path):
    network = thetacut.SparsePrecision(edges=2, gamma=1).fit(X).result_
    network.save(tmp_path / "out")
    before, page = network._repr_html_().removesuffix('"></iframe>').split('srcdoc="')
    assert 'sandbox="allow-scripts"' in before
    assert '"' not in page
    assert html.unescape(page) == (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch, X, y, X_new):
    monkeypatch.chdir(tmp_path)
    blocks = [block.split("```")[0] for block in (ROOT / page).read_text().split("```python\n")[1:]]
    assert blocks
    exec("\n".join(blocks), {"X": X, "y": y, "X_new": X_new})


def test_gene_sets_may_be_a_dict():
    rng = np.random.default_rng(1)
    X = pd.DataFrame(rng.normal(size=(80, 40)), columns=[f'g "{g}"' for g in range(40)])
    X.iloc[:, :8] += 2 * rng.normal(size=(80, 1))
    network = thetacut.SparsePrecision(gene_sets={"first\tset": list(X.columns[:8])}, no_certificate=True).fit(X).result_
    assert network.enrichment[["module", "set", "overlap"]].to_numpy().tolist() == [[1, "first\tset", 8]]
    assert network.module_scores.shape == (80, 2)


def test_the_tables_of_modules_and_contrasts_are_the_command_lines(cli, tmp_path):
    rng = np.random.default_rng(1)
    X = pd.DataFrame(rng.normal(size=(80, 40)), [f"s{s}" for s in range(80)], [f"g{g}" for g in range(40)]).rename_axis("sample")
    X.iloc[:40, :8] += 3 * rng.normal(size=(40, 1))
    sheet = pd.DataFrame({"tissue": ["lung"] * 40 + ["liver"] * 40}, X.index)
    X.to_parquet(tmp_path / "X.parquet")
    sheet.to_csv(tmp_path / "sheet.csv")
    (tmp_path / "sets.gmt").write_text("\t".join(["first", "", *X.columns[:8]]))
    cli("fit", "X.parquet", "--samples=sheet.csv", "--gene-sets=sets.gmt", "--contrast=tissue", "--output=network")
    network = thetacut.SparsePrecision(gene_sets=tmp_path / "sets.gmt", contrast="tissue").fit(X, samples=sheet).result_
    for name in "pairs", "modules", "module_scores", "module_traits", "enrichment", "differences", "samples":
        assert len(network.tables[name]) > 0, name
        assert_frame_equal(network.tables[name], pd.read_parquet(tmp_path / f"network/{name}.parquet"), obj=name)
