"""A result of the program's, held in memory."""

import html
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from . import _arguments, _program
from ._tables import Location, Table

if TYPE_CHECKING:
    import networkx

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"

_DTYPES: dict[str, type] = {"text": object, "float": np.float64, "int": np.int64, "bool": np.bool_}


class Result:
    """All that a run wrote. Each table is also an attribute, such as `result.predictions`.

    Attributes:
        summary: the fields of result.json.
        tables: the result's tables, and the lists in result.json such as `estimators`, as data frames.
    """

    def __init__(self, files: dict[str, bytes], summary: dict[str, Json], tables: dict[str, pd.DataFrame]) -> None:
        self._files = files
        self.summary = summary
        self.tables = tables

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: dict[str, pd.DataFrame] = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"this result has no {name!r}; its tables are {', '.join(tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} ({len(table)})" for name, table in self.tables.items())
        return f"<thetacut.{type(self).__name__} with the tables {sizes}>"

    def _repr_html_(self) -> str | None:
        """The report, in a frame that keeps its styles and scripts apart from the notebook's."""
        if "report.html" not in self._files:
            return None
        page = html.escape(self._files["report.html"].decode())
        return f'<iframe title="thetacut report" sandbox="allow-scripts" style="width:100%;height:720px;border:0" srcdoc="{page}"></iframe>'

    def save(self, path: Location) -> None:
        """Write the result folder, as the command line would have. Only an earlier result is replaced."""
        with _program.workspace() as folder:
            _program.run(folder, "copy", self._unpack(folder), f"--output={_arguments.path(path)}")

    def _unpack(self, folder: Path, names: Sequence[str] | None = None) -> Path:
        root = folder / "result"
        for name in names or self._files:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(self._files[name])
        return root


class Network(Result):
    """A result of `fit` or `train`."""

    @property
    def precision(self) -> "sparse.csr_array[np.float64]":
        """The precision matrix, in the order of `nodes`."""
        genes = pd.Index(self.nodes["name"])
        places = genes.get_indexer(pd.Index(self.edges["from"])), genes.get_indexer(pd.Index(self.edges["to"]))
        upper = sparse.coo_array((self.edges["precision"].to_numpy(np.float64), places), shape=(len(genes), len(genes)))
        return sparse.csr_array(upper + upper.T + sparse.diags_array(self.nodes["precision"].to_numpy(np.float64)))

    def to_networkx(self) -> "networkx.Graph[str]":
        """The graph, with the columns of `nodes` and `edges` as attributes."""
        import networkx  # slow to import, and seldom needed

        graph: networkx.Graph[str] = networkx.Graph()
        graph.add_nodes_from(self.nodes.set_index("name").to_dict("index").items())
        graph.add_edges_from(networkx.from_pandas_edgelist(self.edges, "from", "to", edge_attr=True).edges(data=True))
        return graph

    def verify(self) -> pd.DataFrame:
        """Recheck the certificate, as `thetacut.verify` does."""
        with _program.workspace() as folder:
            return verify_folder(folder, self._unpack(folder))


class Model(Network):
    """A result of `train`. It matches the genes of new samples by name."""

    @property
    def classes(self) -> list[str]:
        classes: list[str] = json.loads(self._files["model.json"])["classes"]
        return classes

    def classify(self, X: Table | Location, y: object = None, **flags: object) -> Result:
        """The whole result of `thetacut predict`: probabilities, outliers and drift, and with labels the metrics."""
        return self._classify(X, y, flags)

    def predict(self, X: Table | Location, **flags: object) -> NDArray[np.object_]:
        """The class of each sample."""
        return self.classify(X, **{"no_report": True, **flags}).predictions["predicted"].to_numpy(object)

    def predict_proba(self, X: Table | Location, **flags: object) -> NDArray[np.float64]:
        """The probabilities, with a column for each of `classes`."""
        return probabilities(self.classify(X, **{"no_report": True, **flags}).predictions, self.classes)

    def _classify(self, X: object, y: object, flags: Mapping[str, object], genes: Sequence[str] | None = None) -> Result:
        with _program.workspace() as folder:
            model = self._unpack(folder, ["model.json"])
            return produce(folder, "predict", str(model), *_arguments.job(folder, X, y, flags, genes))


def probabilities(predictions: pd.DataFrame, classes: Sequence[str]) -> NDArray[np.float64]:
    return predictions[[f"probability_{name}" for name in classes]].to_numpy(np.float64)


def verify_folder(folder: Path, path: Location) -> pd.DataFrame:
    return pd.DataFrame([json.loads(_program.run(folder, "verify", "--json", _arguments.path(path)))])


def produce(folder: Path, *arguments: str) -> Result:
    """Run a command that writes a result, and read that."""
    root = folder / "out"
    _program.run(folder, *arguments, f"--output={root}")
    exported = json.loads(_program.run(folder, "export", root))
    tables = {name: _data_frame(columns) for name, columns in exported["tables"].items()}
    summary = exported["result"] or {}
    for name, value in summary.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            tables.setdefault(name, pd.json_normalize(value, sep="_"))
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()}
    kind = Model if "model.json" in files else Network if "nodes" in tables else Result
    return kind(files, summary, tables)


def _data_frame(columns: list[dict[str, Json]]) -> pd.DataFrame:
    return pd.DataFrame({column["name"]: np.array(column["values"], _DTYPES[str(column["type"])]) for column in columns})
