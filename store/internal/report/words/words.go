// Package words writes numbers and lists as they stand in a sentence.
package words

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Undefined stands for a figure that is NaN or infinite.
const Undefined = "n/a"

// Fixed rounds to some decimals.
func Fixed[F ~float64](v F, decimals int) string {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return Undefined
	}
	text := strconv.FormatFloat(float64(v), 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return strings.Replace(text, "-", "−", 1)
}

// Signed is Fixed with a plus before a positive figure.
func Signed[F ~float64](v F, decimals int) string {
	text := Fixed(v, decimals)
	if v > 0 && text != Undefined && strings.Trim(text, "0.") != "" {
		return "+" + text
	}
	return text
}

// Digits rounds to some significant digits.
func Digits[F ~float64](v F, digits int) string {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return Undefined
	}
	if size := math.Abs(float64(v)); size >= math.Pow10(digits-1) && size < 1e9 {
		return Fixed(v, 0)
	}
	return strings.ReplaceAll(strconv.FormatFloat(float64(v), 'g', digits, 64), "-", "−")
}

// Percent writes a share as a whole percentage.
func Percent[F ~float64](share F) string {
	if text := Fixed(100*share, 0); text != Undefined {
		return text + "%"
	}
	return Undefined
}

// AtLeast writes a share as a percentage that is rounded down, so that a proven claim stays true.
func AtLeast[F ~float64](share F) string {
	if text := Fixed(math.Floor(1000*float64(share))/10, 1); text != Undefined {
		return strings.TrimSuffix(text, ".0") + "%"
	}
	return Undefined
}

// Whole writes a number with commas between the thousands.
func Whole(n int) string { return message.NewPrinter(language.English).Sprintf("%d", n) }

// Count writes "1 gene" or "1,400 genes".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Whole(n) + " " + noun + "s"
}

// List writes "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Clip shortens a name to some characters, the last of which is then an ellipsis.
func Clip(name string, most int) string {
	if letters := []rune(name); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return name
}
