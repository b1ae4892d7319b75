package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// flagGroup is a section of the help. Its flags' names are separated by spaces.
type flagGroup struct{ title, names string }

// flagGroups orders the help: what most users need comes first, and the paper's research options last.
// A flag that is not named here belongs to the first group.
var flagGroups = []flagGroup{
	{"Flags", ""},
	{"Reading the files", "id-column samples-sheet genes-in sheet value-column sample-columns encoding decimal " +
		"gene-map covariance n"},
	{"Preparing the samples", "missing min-count transform adjust only-genes keep-genes group no-group " +
		"no-standardize"},
	{"The network", "gamma select tuning-table folds decorrelate candidates factors constraints graph stability " +
		"nodes test"},
	{"The classifier", "threshold priors covariates calibration blend shrinkage"},
	{"Measuring it", "splits test-fraction split-column permutations compare against"},
	{"The proof", "time-limit require-optimal no-certificate gap"},
	{"Running", "format no-report threads seed shard resume config log-format quiet help"},
	{"The paper's research options", "protocol estimator penalty regularizer big-m grid-top free-diagonal ttest " +
		"ebic-weight method start node-limit fit-method matrices truth"},
}

// groupHelp has every command list its flags in groups.
func groupHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	template := root.UsageTemplate()
	from := strings.Index(template, "{{if .HasAvailableLocalFlags}}")
	to := strings.Index(template, "{{if .HasHelpSubCommands}}")
	root.SetUsageTemplate(template[:from] + "{{groupedFlags .}}" + template[to:])
}

func groupedFlags(command *cobra.Command) string {
	sets := make([]pflag.FlagSet, len(flagGroups))
	place := func(f *pflag.Flag) {
		group := slices.IndexFunc(flagGroups, func(g flagGroup) bool {
			return slices.Contains(strings.Fields(g.names), f.Name)
		})
		sets[max(0, group)].AddFlag(f)
	}
	command.LocalFlags().VisitAll(place)
	command.InheritedFlags().VisitAll(place)
	// pflag shows this after each switch.
	const switchValues = "[=true|false]"
	var help strings.Builder
	for at, group := range flagGroups {
		if sets[at].HasAvailableFlags() {
			lines := strings.ReplaceAll(sets[at].FlagUsages(), switchValues, strings.Repeat(" ", len(switchValues)))
			help.WriteString("\n\n" + group.title + ":\n" + strings.TrimRight(lines, "\n"))
		}
	}
	return help.String()
}
