package grid

import (
	"strings"
	"unicode"
)

// Role is what a column's name says about its cells.
type Role int

// The roles that a name can have.
const (
	NoRole Role = iota
	// SampleID and GeneID columns name samples and genes.
	SampleID
	GeneID
	// Occasion columns, such as day, name samples only when they come first.
	Occasion
	// SomeID columns name the rows without saying what they are.
	SomeID
	// Unnamed is the empty name and what programs put in its place.
	Unnamed
	// GeneDetail and SampleDetail columns describe genes and samples, even with numbers.
	GeneDetail
	SampleDetail
	// Value names the measurements of a long table.
	Value
)

var roles = map[string]Role{}

func init() {
	for role, names := range map[Role]string{
		SampleID: `sample samples sampleid sampleids samplename samplenames sampleidentifier geoaccession`,
		GeneID: `gene genes geneid geneids genename genenames genesymbol symbol hgncsymbol hugosymbol mgisymbol
			probe probes probeid probeset probesetid idref feature features featureid featurename
			transcript transcriptid targetid trackingid ensembl ensemblid ensemblgene ensemblgeneid
			mirna mirnaid protein proteinid entrez entrezid entrezgene entrezgeneid ncbigeneid hgncid`,
		Occasion: `day date time timestamp timepoint week month year observation obs patient patientid subject subjectid
			specimen specimenid donor donorid individual barcode cell cellid cellline run library array`,
		SomeID:  `id ids name names identifier index rowname rownames rowid rn`,
		Unnamed: `unnamed0 indexlevel0`,
		GeneDetail: `description desc genedescription genetitle length genelength effectivelength efflength exonlength
			transcriptlength width start end stop startposition endposition genestart geneend position
			chr chrom chromosome chromosomename seqname seqnames strand gc gccontent percentagegenegccontent
			biotype genebiotype genetype gweight basemean`,
		SampleDetail: `class label batch group condition outcome response split sex eweight`,
		Value: `value values expression expr count counts tpm fpkm rpkm cpm intensity abundance signal
			expressionvalue normalizedcount rawcount readcount`,
	} {
		for name := range strings.FieldsSeq(names) {
			roles[name] = role
		}
	}
}

// RoleOf looks a name up without regard to case, spaces and punctuation.
func RoleOf(name string) Role {
	if strings.TrimSpace(name) == "" || name == "...1" || name == "_c0" {
		return Unnamed
	}
	// These are human genes.
	if name == "IDS" || name == "CPM" {
		return NoRole
	}
	role := roles[strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)]
	if role == NoRole && endsInID(name) {
		return SomeID
	}
	return role
}

// endsInID matches case_id and caseID, but not the gene BID.
func endsInID(name string) bool {
	n := len(name)
	if n < 4 || !strings.EqualFold(name[n-2:], "id") {
		return false
	}
	before := rune(name[n-3])
	return strings.ContainsRune("_ .", before) || unicode.IsLower(before) && name[n-2] == 'I'
}

// NamesRows reports whether a first column of this role holds the names of the rows.
func (r Role) NamesRows() bool { return r >= SampleID && r <= Unnamed }
