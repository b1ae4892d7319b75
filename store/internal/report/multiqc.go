package report

import (
	"encoding/json"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
)

// multiQCTable is a section of MultiQC's custom content. MultiQC joins the rows of all files that share an ID.
type multiQCTable struct {
	ID          string                `json:"id"`
	SectionName string                `json:"section_name"`
	Description string                `json:"description"`
	PlotType    string                `json:"plot_type"`
	Plot        multiQCPlot           `json:"pconfig"`
	Headers     multiQCHeaders        `json:"headers"`
	Data        map[string]multiQCRow `json:"data"`
}

type multiQCPlot struct {
	ID    string `json:"id"`
	Title string `json:"title"`
}

type multiQCColumn struct {
	Title     string `json:"title"`
	Format    string `json:"format"`
	Placement int    `json:"placement"`
}

type (
	multiQCHeaders map[string]multiQCColumn
	multiQCRow     map[string]pipeline.Number
)

const multiQCFraction, multiQCWhole = "{:,.3f}", "{:,.0f}"

// MultiQC returns an evaluation's figures as a file that MultiQC picks up, with a row for each estimator.
func MultiQC(sample string, e *pipeline.Evaluation, s pipeline.Summary) File {
	rows := map[string]multiQCRow{}
	for _, p := range s.Estimators {
		name := sample + " (" + p.Name + ")"
		// MultiQC cuts a name off at what it takes for a file's suffix, such as _counts, and would then merge the rows.
		if strings.ContainsAny(sample, "_.-") {
			name = p.Name + ": " + sample
		}
		rows[name] = multiQCRow{"mcc": p.MCC.Mean, "auc": p.AUC.Mean, "sensitivity": p.Sensitivity.Mean,
			"specificity": p.Specificity.Mean, "edges": p.Edges.Mean,
			"samples": pipeline.Number(len(e.Samples)), "splits": pipeline.Number(len(e.Units))}
	}
	return multiQCFile("thetacut_evaluate", "thetacut: classification",
		"Means over the test samples of stratified splits.", rows, multiQCHeaders{
			"mcc": {"MCC", multiQCFraction, 1}, "auc": {"AUC", multiQCFraction, 2},
			"sensitivity": {"Sensitivity", multiQCFraction, 3}, "specificity": {"Specificity", multiQCFraction, 4},
			"edges": {"Edges", multiQCWhole, 5}, "samples": {"Samples", multiQCWhole, 6},
			"splits": {"Splits", multiQCWhole, 7}})
}

// NetworkMultiQC returns a network's figures as a file that MultiQC picks up.
func NetworkMultiQC(sample string, n *pipeline.Network) File {
	f := n.Fitted
	row := multiQCRow{"samples": pipeline.Number(f.N), "genes": pipeline.Number(variablesOf(n).geneCount),
		"edges": pipeline.Number(f.EdgeCount), "proven_share": f.ProvenShare, "objective": f.Objective}
	row["effective_samples"] = pipeline.Number(n.EffectiveSamples)
	row["candidates"] = pipeline.Number(n.Candidates)
	if f.Factors > 0 {
		row["factors"] = pipeline.Number(f.Factors)
	}
	return multiQCFile("thetacut_network", "thetacut: network",
		"The proven share is the part of the best possible gain that the graph is proven to have, "+
			"among graphs on the candidate pairs, and given the loadings of any hidden factors.",
		map[string]multiQCRow{sample: row}, multiQCHeaders{
			"samples": {"Samples", multiQCWhole, 1}, "genes": {"Genes", multiQCWhole, 2},
			"edges": {"Edges", multiQCWhole, 3}, "proven_share": {"Proven share", multiQCFraction, 4},
			"objective": {"Objective", multiQCFraction, 5}, "factors": {"Hidden factors", multiQCWhole, 6},
			"effective_samples": {"Effective samples", multiQCWhole, 7},
			"candidates":        {"Candidate pairs", multiQCWhole, 8}})
}

func multiQCFile(id, title, description string, rows map[string]multiQCRow, headers multiQCHeaders) File {
	for _, row := range rows {
		for key, value := range row {
			if !value.Defined() {
				delete(row, key)
			}
		}
	}
	// Strings and finite numbers cannot fail to marshal.
	data, _ := json.MarshalIndent(multiQCTable{id, title, description, "table", multiQCPlot{id + "_table", title},
		headers, rows}, "", "  ")
	return File{"thetacut_mqc.json", append(data, '\n')}
}
