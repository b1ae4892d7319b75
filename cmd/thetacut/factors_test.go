package main

import (
	"strings"
	"testing"
)

const factorFit = "thetacut fit d/expression.tsv --node-limit 1 --format tsv "

func withFactors(t *testing.T) shell {
	s := newShell(t)
	s.ok("thetacut simulate --genes 40 --edges 20 --n 100 --factors 2 --factor-share 0.5 --format tsv -o d",
		"hidden factors: 2")
	return s
}

func TestEveryOutputOfAFactorModelSaysWhatIsProven(t *testing.T) {
	s := withFactors(t)
	s.ok(factorFit+"--test d/test.tsv --decorrelate off -o plain", "--factors auto")
	s.ok(factorFit+"--test d/test.tsv -o out", "2 hidden factors were fitted", "given the loadings of 2 hidden factors")
	s.ok("thetacut verify out", "given the loadings")
	for _, name := range []string{"result.json", "report.html", "network.graphml", "thetacut_mqc.json"} {
		if !strings.Contains(s.read("out/"+name), "given the loadings") {
			t.Errorf("%s does not say what the certificate is for", name)
		}
	}
	plain, result := s.result("plain"), s.result("out")
	const loss = "test_negative_log_likelihood"
	if s.load("out").Network.Factors != 2 || result[loss].(float64) >= plain[loss].(float64) {
		t.Errorf("the result is %v, and without factors %v", result, plain)
	}
	if s.series("out", "loadings", "factor_2").Len() != 40 ||
		s.series("out", "factor_scores", "factor_2").Len() != 100 {
		t.Error("the loadings or the scores are incomplete")
	}

	for edit, word := range map[string]string{
		`sed -i 's/"factors": 2/"factors": 0/' edited/result.json`:              "factors",
		`sed -i '/certificate_scope/d' edited/result.json`:                      "certificate_scope",
		`sed -i 's/"factors":2,//' edited/certificate/certificate.json`:         "loadings.npy",
		`sed -i -E '2s/\t[^\t]*$/\t0.5/' edited/loadings.tsv`:                   "factor_2",
		`sed -i -E '2s/\t[^\t]*$/\t0.5/' edited/edges.tsv`:                      "q_value",
		`sed -i -E '2s/[^\t]*(\t[^\t]*)$/9\1/' edited/nodes.tsv`:                "strength",
		`sed -i -E 's/"loadings.npy":"\w+",?//' edited/certificate/*icate.json`: "",
	} {
		s.exits(3, "rm -rf edited; cp -r out edited; "+edit+"; thetacut verify edited", word)
	}
}

func TestFactorsGiveTheSameBytesInShardsAndOnAnyThreads(t *testing.T) {
	s := withFactors(t)
	const job = factorFit + "--factors 2 --select cv --stability 2 "
	s.ok(job + "--threads 1 -o whole; for i in 1 2; do " + job + "--threads 2 --shard $i/2 -o s$i; done; " +
		"thetacut merge s1 s2 -o merged")
	s.same("merged", "whole")
}

func TestImpossibleFactorsAreRefused(t *testing.T) {
	s := withFactors(t)
	s.exits(65, factorFit+"--factors 20 -o out", "at most 19 hidden factors")
	s.exits(64, factorFit+"--factors many -o out", "--factors takes")
	s.exits(64, factorFit+"--factors -1 -o out", "--factors takes")
	s.exits(64, factorFit+"--factors 1 --estimator glasso -o out", "--factors applies only")
	s.exits(64, "thetacut simulate --factors 1 --factor-share 1 -o out", "--factor-share")
}
