package main

import (
	"strings"
	"testing"
)

func TestNamesCannotForgeALineOrSteerTheTerminal(t *testing.T) {
	s := withCohort(t)
	const name, shown = "é\nforged\x1b[0m\u009b\u202e.", `é\nforged\x1b[0m\u009b\u202e.`
	sheet := "sample,class,\"call " + name + "\"\n"
	for at, line := range strings.Split(strings.TrimSpace(s.read("d/samples.csv")), "\n")[1:] {
		sample, _, _ := strings.Cut(line, ",")
		class := `"` + string("ABC"[at%3]) + name + `"`
		sheet += sample + "," + class + "," + class + "\n"
	}
	s.write("three.csv", sheet)
	s.write("two.csv", strings.ReplaceAll(sheet, `"C`, `"B`))
	s.write("name", name)
	const quick = " d/expression.tsv --label class --genes 6 --edges 2 --gamma 1 --no-certificate --no-report "
	for _, line := range []string{
		"thetacut train" + quick + "--samples two.csv -o model",
		"thetacut predict model d/expression.tsv --samples two.csv --no-report -o out",
		"thetacut evaluate" + quick + `--samples two.csv --splits 2 --compare "call $(<name)" -o out`,
		"thetacut evaluate" + quick + "--samples three.csv --splits 2 --log-format json -o out",
		`cp -r model "$(<name)"; thetacut verify "$(<name)"`,
		`cp d/expression.tsv "$(<name)tsv"; thetacut fit "$(<name)tsv" --edges 2 --gamma 1 --no-report -o out`,
		`! thetacut fit "$(<name)absent" -o out`,
	} {
		printed := s.ok(line, shown)
		if strings.Contains(printed, "\nforged") || strings.ContainsAny(printed, "\x1b\u009b\u202e") {
			t.Errorf("%s printed %q", line, printed)
		}
	}
	s.exits(64, "thetacut fitt", "Did you mean this? fit")
}

func TestAWorkbookHoldsANameOrRefusesIt(t *testing.T) {
	s := withCohort(t)
	const fit = "thetacut fit t.tsv --edges 2 --gamma 1 --no-certificate --no-report -o out --format "
	_, rest, _ := strings.Cut(s.read("d/expression.tsv"), "\t")
	_, rest, _ = strings.Cut(rest, "\t")
	s.write("t.tsv", "sample\tA\x01B\t"+rest)
	s.exits(65, fit+"xlsx", `"A\x01B"`, "choose another format")
	s.ok(fit + "tsv; thetacut verify out")
	s.write("t.tsv", "sample\t\"A_x0001_\t<&>\"\t"+rest)
	s.ok(fit + "xlsx; thetacut verify out")
}
