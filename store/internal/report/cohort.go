package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// cohortAlerts says what a reader must know of the samples before any result.
func cohortAlerts(c pipeline.Cohort, protocol pipeline.Protocol) []string {
	alerts := []string{confoundersSentence(c), failedSentence(c, protocol), replicatesSentence(c, protocol)}
	return slices.DeleteFunc(alerts, func(alert string) bool { return alert == "" })
}

// sampleCards say how good the data are.
func sampleCards(n *pipeline.Network) []card {
	var facts []string
	if r := n.Protocol.Replicates; r != nil {
		facts = append(facts, "in "+words.Count(r.Groups, "group")+" of replicates")
	}
	if failed, wereUsed := n.Failed(); wereUsed && failed != nil {
		facts = append(facts, "of which "+words.Whole(len(failed))+" failed")
	} else if failed != nil {
		facts = append(facts, "without "+words.Whole(len(failed))+" that failed")
	}
	cards := []card{{"Samples", words.Whole(n.Fitted.N), strings.Join(facts, ", ")}}
	if n.EffectiveSamples > 0 {
		cards = append(cards, card{"Effective samples", words.Whole(n.EffectiveSamples), "behind the edges"})
	}
	return cards
}

func confoundersSentence(c pipeline.Cohort) string {
	if c.Confounders == nil {
		return ""
	}
	named := lists.Map(c.Confounders, func(c pipeline.Confounder) string {
		return fmt.Sprintf("%s (%.2f)", c.Name, c.Strength)
	})
	return "The classes go with " + some(named) + ", where 1 is a perfect match. " +
		"Whatever is technical among that can pass for the class."
}

func failedSentence(c pipeline.Cohort, protocol pipeline.Protocol) string {
	failed, wereUsed := c.Failed()
	outcome := "left out"
	switch {
	case failed == nil:
		return ""
	case wereUsed && protocol.Splits > 0:
		outcome = "tested, but not trained on"
	case wereUsed:
		outcome = "kept"
	}
	return fmt.Sprintf("%s to have failed, and %s %s: %s.", countWith(len(failed), "sample", "seems", "seem"),
		byCount(len(failed), "was", "were"), outcome, some(failed))
}

// replicatesSentence is empty for groups that the user gave.
func replicatesSentence(c pipeline.Cohort, protocol pipeline.Protocol) string {
	r := protocol.Replicates
	if r == nil || protocol.Group != "" && r.ByValues == 0 {
		return ""
	}
	return fmt.Sprintf("Samples with %s were kept together as replicates: the %s form %s.", r,
		words.Count(len(c.Samples), "sample"), words.Count(r.Groups, "group"))
}

// some lists the first few items, and counts the rest.
func some(items []string) string {
	const most = 5
	if len(items) > most {
		items = append(slices.Clone(items[:most]), fmt.Sprintf("%d more", len(items)-most))
	}
	return words.List(items)
}

// inTrainingSentence is empty if every sample is new.
func inTrainingSentence(v *pipeline.Verdict) string {
	if v.InTraining == 0 {
		return ""
	}
	return fmt.Sprintf("%s of the samples trained this model, so they count in no metric.", words.Whole(v.InTraining))
}
