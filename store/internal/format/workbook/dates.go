package workbook

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
)

// unifyDateFormats gives every date and time one of these formats, so that its display can be recognised.
const (
	dateFormat = "yyyy-mm-dd hh:mm:ss"
	timeFormat = "[h]:mm:ss"
)

var (
	// shownAsLabel matches the display of a date in a usual form, a boolean, or an ID padded with zeros.
	shownAsLabel = regexp.MustCompile(
		`^(\d+[-/]\d+[-/]\d+.*|\d+\.\d+\.\d{4}|\d+[- ][A-Z][a-z]{2}.*|[A-Z][a-z]{2,}[- ]\d.*|TRUE|FALSE|0\d+)$`)
	// shownAsDate matches what dateFormat and timeFormat display.
	shownAsDate = regexp.MustCompile(`^(\d{4}-\d\d-\d\d )?\d+:\d\d:\d\d$`)
)

// restoreLabels replaces stored numbers by their display where they stand for dates, booleans or zero-padded IDs. A
// date among the values is then refused, and one among the gene names is warned of.
func restoreLabels(book *excelize.File, sheet *Worksheet) error {
	err := replaceByShown(book, sheet, func(stored, shown string) string {
		// A format such as 000 may also have rounded the value.
		padded, err := strconv.Atoi(shown)
		if shownAsLabel.MatchString(shown) && (err != nil || strconv.Itoa(padded) == stored) {
			return shown
		}
		return stored
	})
	if err != nil {
		return err
	}
	hasDates, err := unifyDateFormats(book)
	if err != nil || !hasDates {
		return err
	}
	return replaceByShown(book, sheet, func(stored, shown string) string {
		if _, err := strconv.ParseFloat(stored, 64); err == nil && shownAsDate.MatchString(shown) {
			return strings.TrimSuffix(shown, " 00:00:00")
		}
		return stored
	})
}

// replaceByShown calls choose for each cell whose display differs from its stored value, and keeps the result.
func replaceByShown(book *excelize.File, sheet *Worksheet, choose func(stored, shown string) string) error {
	shown, err := readRows(book, sheet.Name, excelize.TotalRows, false)
	if err != nil {
		return err
	}
	at := 0
	for _, row := range sheet.rows {
		for at < len(shown) && shown[at].Line < row.Line {
			at++
		}
		if at == len(shown) || shown[at].Line != row.Line {
			continue
		}
		for i, text := range shown[at].Cells[:min(len(row.Cells), len(shown[at].Cells))] {
			if text != row.Cells[i] {
				row.Cells[i] = choose(row.Cells[i], text)
			}
		}
	}
	return nil
}

// unifyDateFormats gives dateFormat or timeFormat to every style of a date or a time, and reports whether there is one.
// Asking for each cell's style instead would make excelize hold the whole worksheet.
func unifyDateFormats(book *excelize.File) (hasDates bool, err error) {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false, nil
	}
	codes := map[int]string{}
	if book.Styles.NumFmts != nil {
		for _, format := range book.Styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	styles := book.Styles.CellXfs
	for at, style := range styles.Xf {
		if style.NumFmtID == nil {
			continue
		}
		unified := unifyBuiltIn(*style.NumFmtID)
		if code, isCustom := codes[*style.NumFmtID]; isCustom {
			unified = unifyCustom(code)
		}
		if unified == "" {
			continue
		}
		added, err := book.NewStyle(&excelize.Style{CustomNumFmt: &unified})
		if err != nil {
			return false, damaged(err)
		}
		styles.Xf[at].NumFmtID = styles.Xf[added].NumFmtID
		hasDates = true
	}
	return hasDates, nil
}

// unifyBuiltIn returns dateFormat or timeFormat for the number of a built-in format of ECMA-376, or "" if it is
// neither. The formats from 27 to 36 and from 50 up are those of East Asian and Thai calendars.
func unifyBuiltIn(id int) string {
	within := func(first, last int) bool { return id >= first && id <= last }
	switch {
	case within(18, 21), within(32, 33), within(45, 47), within(75, 76), within(78, 80):
		return timeFormat
	case within(14, 22), within(27, 36), within(50, 58), within(71, 81):
		return dateFormat
	}
	return ""
}

// unifyCustom is unifyBuiltIn for the code of a custom format.
func unifyCustom(code string) string {
	var parts string
	parser := nfp.NumberFormatParser()
	for _, section := range parser.Parse(code) {
		for _, token := range section.Items {
			if token.TType == nfp.TokenTypeDateTimes || token.TType == nfp.TokenTypeElapsedDateTimes {
				parts += strings.ToLower(token.TValue)
			}
		}
	}
	switch {
	case parts == "":
		return ""
	case strings.ContainsAny(parts, "hs") && !strings.ContainsAny(parts, "yd"):
		return timeFormat
	}
	return dateFormat
}
