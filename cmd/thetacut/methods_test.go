package main

import (
	"cmp"
	"html"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/thetacut/thetacut/cgo/highs"
)

// unstatedFlags say how a file is read, where and how a result is written, or how the same result is worked out, or
// they add a check that changes nothing else. A methods section leaves them out.
var unstatedFlags = strings.Fields(
	`output help samples id-column samples-sheet genes-in sheet value-column sample-columns encoding decimal
	shard resume incremental allow-empty fail-on-drift require-optimal nodes truth test fit-method matrices`)

const (
	small    = " d/expression.tsv --samples wide.csv --label class --genes 6 "
	given    = small + "--gamma 1 --edges 2 "
	scoreNew = "predict model d/validation.tsv --samples wide.csv "
)

// statements has runs, each with what its methods paragraph must say in this order, and after a "!" must not say.
var statements = map[string][]string{
	"fit" + given + "--where batch=b0 --where batch=b1 --where side=train --seed 7": {"the seed 7",
		"the table's 50 by batch = b0 or b1 and side = train"},
	"fit" + given +
		"--transform rank --ttest student": {"6 genes that ranked highest by Student's t-test",
		"then transformed to normal scores"},
	"fit counts.tsv --genes 6 --gamma 1 --edges 2 --transform log2 --min-count 2": {"log2(x + 1)", "reached 2",
		"by variance"},
	"fit" + given + "--missing impute --adjust batch --no-standardize": {"replaced by the gene's mean",
		"effects of batch", "not scaled"},
	"fit d/expression.tsv --only-genes genes.txt --gamma 1 --edges 1": {"a given list of 2 genes",
		"!ranked"},
	"fit" + given + "--keep-genes genes.txt --gene-map map.csv": {"named by a map",
		"also kept 2 genes"},
	"fit" + given + "--gap 0.01 --node-limit 9 --time-limit 20s --start glasso": {"k = 2", "γ = 1",
		"graph of the graphical lasso", "gap of 0.01, 9 nodes and 20 s"},
	"fit" + given + "--no-certificate --stability 3": {"3 random subsamples",
		"!lower bound"},
	"fit" + given + "--method cutting-plane":   {"cutting planes", "lower bound"},
	"fit" + given + "--constraints rules.json": {"constrained by required edges"},
	"fit" + given + "--factors 1":              {"1 hidden factor", "held fixed"},
	"fit" + small + "--edges 1,2 --gamma 1,4 --ebic-weight 0.25": {"among 1 and 2", "weight 0.25",
		"γ was chosen among 1 and 4"},
	"fit" + small + "--big-m 2 --free-diagonal --select cv --folds 3": {"off the diagonal", "3-fold",
		"M = 2"},
	"fit" + small + "--grid-top 4 --tuning-table d/validation.tsv": {"a separate table",
		"γ₀ up to 4 times"},
	"fit" + small +
		"--regularizer none --graph graph.csv": {"on a given graph, under no regularizer", "!was chosen"},
	"fit" + small + "--estimator glasso --penalty 0.2": {"λ was set to 0.2", "λ = 0.2"},
	"fit" + given + "--decorrelate on": {"normal scores", "were decorrelated", "effective samples",
		"on the 6 candidate pairs", "!Marchenko"},
	"fit" + given + "--decorrelate off --candidates significant": {"candidate pairs", "!decorrelated",
		"!normal scores"},
	"fit" + given + "--candidates all": {"Marchenko", "!candidate"},
	"fit s.csv --covariance --n 30 --gamma 1 --edges 1": {"30 samples", "used as given",
		"!standardized", "Louvain", "!Ward"},
	"fit" + given + "--gene-sets sets.gmt --contrast batch": {"Ward's method", "Of 1 gene set", "hypergeometric",
		"background was the 6 genes", "between batch = b0 (25 samples) and b1", "99 permutations", "!Louvain"},

	"train" + small + "--no-group --genes 3 --no-certificate --covariates batch --positive B": {"positive class was B",
		"among 3 and 6", "included batch", "genes and 1 covariate term", "inner 5-fold", "calibrated"},
	"train" + given + "--blend 0.3 --calibration on --shrinkage on": {"weight of 0.3", "soft-thresholded",
		"temperature scaling", "probability of A was 0.4."},
	"train" + given + "--calibration off --priors A=0.1,B=0.9 --threshold sensitivity=0.8": {"0.1 for A",
		"sensitivity of 0.8",
		"probability of A was 0.", "!calibrated"},
	"train" + given + "--threshold 0.7": {"from a probability of 0.7",
		"!The threshold"},
	"train few.tsv --samples wide.csv --label class --genes 3 --no-certificate": {"too few for inner folds",
		"weight of 0.2", "!temperature", "!averaged"},

	"evaluate" + given + "--no-group --splits 2 --test-fraction 0.2 --permutations 2": {"2 stratified random splits",
		"10 samples (about 20% of each", "2 permutations"},
	"evaluate" + given + "--splits 2 --group patient": {"same patient",
		"of whole groups", "!stratified"},
	"evaluate" + given + "--splits 2 --no-group": {"stratified", "!kept together"},
	"evaluate" + given +
		"--no-group --split-column side --compare rival": {"40 for training and 10 for testing",
		"column rival", "!16%"},
	"evaluate" + small +
		"--splits 1 --estimator glasso,mb --penalty 0.2,0.4": {"graphical lasso, " +
		"whose penalty λ was chosen among 0.2 and 0.4", "!ℓ₀"},
	scoreNew + "--where side=train --recenter --missing impute --label class": {"side = train", "training mean",
		"effects of batch", "had not seen", "column class"},
	"evaluate" + small + "--splits 2 --protocol paper --estimator ridge,big-m": {"8 times", "32 times", "afterwards"},
	scoreNew + "--against model": {"A second model", "trained neither"},
	scoreNew + "--positive B --priors A=0.2,B=0.8 --threshold 0.6 --compare rival": {"positive class was B",
		"0.2 for A", "from a probability of 0.6", "column rival"},
	"predict model fewer.tsv --samples wide.csv --max-missing 0.9 --gene-map map.csv": {"named by a map", "were absent",
		"normal score"},
}

func (s shell) methods(dir string) string {
	_, text, _ := strings.Cut(s.read(dir+"/report.html"), "Methods, for a paper")
	text, _, _ = strings.Cut(text, "</p>")
	return html.UnescapeString(text)
}

func TestTheMethodsParagraphStatesWhatWasDone(t *testing.T) {
	s := withCohort(t)
	s.ok(`awk -F, 'NR == 1 {print $0 ",batch,side,patient,rival"; next}
			{print $0 ",b" NR % 2 "," (NR % 5 ? "train" : "test") ",p" int(NR / 3) "," NR % 7 / 7}' \
			d/samples.csv > wide.csv
		awk -v OFS='\t' 'NR > 1 {for (c = 2; c <= NF; c++) $c = int(exp($c + 3))} 1' d/expression.tsv > counts.tsv
		sed -n '1,5p; 48,51p' d/expression.tsv > few.tsv
		printf 'G01\nG02\n' > genes.txt; printf 'from,to\nG01,G02\n' > graph.csv
		printf 'pathway\tna\tG01\tG02\tG03\tG04\tG05\n' > sets.gmt
		printf 'probe,symbol\nG40,ESR1\n' > map.csv
		echo '{"require": [["G01", "G02"]]}' > rules.json; printf 'a,b\n1,0.5\n0.5,1\n' > s.csv
		thetacut train` + given + `--keep-genes genes.txt --adjust batch --transform rank -o model
		cut -f 1,3- d/validation.tsv > fewer.tsv`)
	for line, phrases := range statements {
		if !highs.Available && strings.Contains(line, "cutting-plane") {
			continue
		}
		s.ok("thetacut " + line + " -o out")
		whole := s.methods("out")
		rest := whole
		for _, phrase := range phrases {
			unwanted, isUnwanted := strings.CutPrefix(phrase, "!")
			_, after, found := strings.Cut(rest, phrase)
			if isUnwanted && strings.Contains(whole, unwanted) || !isUnwanted && !found {
				t.Errorf("%s\nfails on %q: %s", line, phrase, whole)
			}
			rest = cmp.Or(after, rest)
		}
	}
}

func TestEveryFlagIsStatedInTheMethodsOrKnownNotToNeedIt(t *testing.T) {
	for _, command := range newApp(nil).rootCommand().Commands() {
		if !slices.Contains([]string{"fit", "train", "evaluate", "predict"}, command.Name()) {
			continue
		}
		command.LocalFlags().VisitAll(func(f *pflag.Flag) {
			for line := range statements {
				// The three jobs that learn share their flags and their sentences.
				if strings.HasPrefix(line, "predict") == (command.Name() == "predict") &&
					slices.Contains(strings.Fields(line), "--"+f.Name) {
					return
				}
			}
			if !slices.Contains(unstatedFlags, f.Name) {
				t.Errorf("no test says what the methods of %s state about --%s", command.Name(), f.Name)
			}
		})
	}
}

func TestCountsTellWhatWasUsed(t *testing.T) {
	s := withCohort(t)
	s.describe()
	s.ok("thetacut train"+given+"--where side=train -o model",
		"50 samples × 40 genes, genes in columns; 40 samples used: 17 A, 23 B")
	if protocol := s.load("model").Network.Protocol; protocol.Splits != 0 || protocol.TestFraction != 0 {
		t.Errorf("train records the splits of %+v", protocol)
	}
	s.ok("thetacut predict model d/expression.tsv --samples wide.csv --where side=test -o out",
		"6 genes of the model's", "--where kept 10 of 50 samples")
}
