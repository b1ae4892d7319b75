package report

import (
	"fmt"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// confusionTable has a row for each true class. Share is a cell's part of its row.
type confusionTable struct {
	Classes []string
	Rows    [][]confusionCell
}

type confusionCell struct {
	Count   string
	Share   float64
	Correct bool
}

func newConfusionTable(classes []string, confusion lda.Confusion) *confusionTable {
	table := &confusionTable{Classes: classes, Rows: make([][]confusionCell, len(confusion))}
	for actual, row := range confusion {
		counts := confusion.Against(actual)
		for predicted, count := range row {
			share := float64(count) / float64(max(1, counts.TP+counts.FN))
			table.Rows[actual] = append(table.Rows[actual],
				confusionCell{words.Whole(count), share, actual == predicted})
		}
	}
	return table
}

// classTask completes the sentence "The model tells ...".
func classTask(classes []string, positive int) string {
	if len(classes) == 2 {
		return classes[positive] + " from " + classes[1-positive]
	}
	return fmt.Sprintf("the %d classes apart", len(classes))
}

// metricCards are a classifier's headline figures.
func metricCards(f pipeline.Figures, classes []string, positive string) []card {
	sensitivity, specificity := rateMeanings(classes, positive)
	return []card{{"MCC", words.Fixed(f.MCC.Mean, 2), "0 is chance, 1 is perfect"},
		{"AUC", words.Fixed(f.AUC.Mean, 2), "0.5 is chance, 1 is perfect"},
		{"Sensitivity", words.Percent(f.Sensitivity.Mean), sensitivity},
		{"Specificity", words.Percent(f.Specificity.Mean), specificity}}
}

// rateMeanings explains sensitivity and specificity in terms of the classes.
func rateMeanings(classes []string, positive string) (sensitivity, specificity string) {
	if len(classes) != 2 {
		return "mean over the classes", "mean over the classes"
	}
	negative := classes[0]
	if negative == positive {
		negative = classes[1]
	}
	return "of " + positive + " samples recognised", "of " + negative + " samples recognised"
}
