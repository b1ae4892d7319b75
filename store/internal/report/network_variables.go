package report

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// variables are what a network joins: genes, and after them the terms of a classifier's covariates.
// A covariate that is a number has one term, such as "age". Any other has terms such as "er=positive".
type variables struct {
	names     []string
	geneCount int
}

func variablesOf(n *pipeline.Network) variables {
	genes := n.Genes
	if n.Protocol.Classifier != nil {
		for _, column := range slices.Backward(n.Protocol.Classifier.Covariates) {
			genes = withoutTerms(genes, column)
		}
	}
	return variables{n.Genes, len(genes)}
}

// withoutTerms takes a covariate's terms off the end of the names.
func withoutTerms(names []string, column string) []string {
	end := len(names)
	if end > 0 && names[end-1] == column {
		return names[:end-1]
	}
	for end > 0 && strings.HasPrefix(names[end-1], column+"=") {
		end--
	}
	return names[:end]
}

func (v variables) isCovariate(variable int) bool { return variable >= v.geneCount }

func (v variables) covariateTerms() []string { return v.names[v.geneCount:] }

func (v variables) genesAmong(some []int) int {
	return len(slices.DeleteFunc(slices.Clone(some), v.isCovariate))
}

// countAll writes "113 genes" or "113 genes and 2 covariate terms".
func (v variables) countAll() string { return countVariables(v.geneCount, len(v.covariateTerms())) }

// count does the same for some of the variables.
func (v variables) count(some []int) string {
	genes := v.genesAmong(some)
	return countVariables(genes, len(some)-genes)
}

func countVariables(genes, terms int) string {
	switch {
	case terms == 0:
		return words.Count(genes, "gene")
	case genes == 0:
		return words.Count(terms, "covariate term")
	}
	return words.Count(genes, "gene") + " and " + words.Count(terms, "covariate term")
}

// geneLinks are names in a table. The page's script makes each open its neighbourhood.
type geneLinks struct {
	Names     []geneLink
	Separator string
}

type geneLink struct {
	Index       int
	Name        string
	IsCovariate bool
}

func (v variables) links(some ...int) geneLinks {
	links := geneLinks{Separator: ", "}
	for _, variable := range some {
		links.Names = append(links.Names, geneLink{variable, v.names[variable], v.isCovariate(variable)})
	}
	return links
}
