package main

import (
	"strings"
	"testing"
)

// withReplicates has the table twice.tsv, in which each sample comes twice, and its sheet twice.csv.
func withReplicates(t *testing.T) shell {
	s := newShell(t)
	s.ok(`thetacut simulate --genes 60 --edges 40 --n 50 --classes 2 --informative 5 --format tsv -o d
		awk -v OFS='\t' '1; NR > 1 {$1 = $1 "b"; for (c = 2; c <= NF; c++) $c += sin(NR * c * c) / 9; print}' \
			d/expression.tsv > twice.tsv
		awk -F, 'NR == 1 {print $0 ",patient,batch"; next} {rest = "," $2 ",p" NR ",b" NR % 3; print $1 rest
			print $1 "b" rest}' d/samples.csv > twice.csv`)
	return s
}

func TestEveryOutputSaysThatTheProofIsForTheCandidates(t *testing.T) {
	s := withReplicates(t)
	s.ok("thetacut fit twice.tsv --format tsv -o out", "so they were decorrelated", "100 samples are worth",
		"The proof is for graphs on the")
	s.ok("thetacut verify out", "worked out again", "Nothing is proven about graphs with other pairs")
	for _, name := range []string{"result.json", "report.html", "network.graphml", "thetacut_mqc.json"} {
		if !strings.Contains(s.read("out/"+name), "candidate pairs") {
			t.Errorf("%s does not say what the certificate is for", name)
		}
	}
	for edit, word := range map[string]string{
		`sed -i '2s/true$/false/' edited/pairs.tsv`:                                 "edge",
		`sed -i '2d' edited/pairs.tsv`:                                              "lacks some of the edges",
		`sed -i -E '2s/^(([^\t]*\t){3})[^\t]*/\10.1/' edited/pairs.tsv`:             "adjusted_correlation",
		`sed -i -E 's/("least_correlation":)[0-9.]*/\10.2/' edited/*/*icate.json`:   "not among the candidates",
		`sed -i -E 's/("least_correlation":)[0-9.]*/\10.999/' edited/*/*icate.json`: "too weak",
	} {
		s.exits(3, "rm -rf edited; cp -r out edited; "+edit+"; thetacut verify edited", word)
	}
}

func TestDecorrelationGoesWithTheOtherOptions(t *testing.T) {
	s := withReplicates(t)
	s.write("rules.json", `{"require": [["G01", "G60"]], "forbid": [["G02", "G03"]]}`)
	s.write("graph.csv", "from,to\nG01,G60\n")
	const sheet = "--samples twice.csv "
	for _, flags := range []string{
		sheet + "--label class --genes 55", sheet + "--adjust batch", sheet + "--group patient --stability 4",
		"--constraints rules.json", "--graph graph.csv", "--start graph.csv --edges 9", "--start glasso --edges 9",
		"--edges 70", "--edges 0", "--edges 5,9", "--gamma 2", "--gamma 1,8", "--big-m 2", "--regularizer none",
		"--free-diagonal", "--candidates all --node-limit 1", "--matrices dense", "--test d/test.tsv",
		"--decorrelate on --estimator glasso", "--no-certificate", "--time-limit 1ms", "--ebic-weight 0",
	} {
		s.ok("thetacut fit twice.tsv --no-report --format tsv -o out " + flags + " && thetacut verify out")
		r := s.load("out").Network
		switch {
		case !r.Decorrelated:
			t.Errorf("%s: the samples were not decorrelated", flags)
		case flags == "--edges 70" && (r.EdgeCount != 70 || r.Candidates != 210):
			t.Errorf("%s: %d edges among %d candidates", flags, r.EdgeCount, r.Candidates)
		case strings.Contains(flags, "rules") && !strings.Contains(s.read("out/edges.tsv"), "G01\tG60"):
			t.Errorf("%s: the required edge is absent", flags)
		}
	}
	s.exits(64, "thetacut fit twice.tsv --decorrelate on --select cv -o out", "--select", "--decorrelate on")
	s.exits(64, "thetacut fit twice.tsv --decorrelate maybe -o out", "auto, on or off")
}
