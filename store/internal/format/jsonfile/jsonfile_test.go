package jsonfile

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

type settings struct {
	Pairs [][2]string `json:"pairs"`
	Hubs  struct {
		Count int `json:"count"`
	} `json:"hubs"`
	Mean []float64 `json:"mean"`
}

const clean = `{"pairs": [["a//b", "c,]"]], "hubs": {"count": 3}, "mean": [2.0, 0.5]}`

func TestWaysOfSaving(t *testing.T) {
	for _, text := range []string{
		clean,
		"\ufeff" + strings.ReplaceAll(clean, ", ", ",\r\n"),
		"\xff\xfe" + strings.Join(strings.Split(clean, ""), "\x00") + "\x00",
		`// one
{ /* two
*/ "pairs": [["a//b", "c,]"],], # three
"hubs": {"count": 3.0,}, "mean": [2, 0.5]}`,
	} {
		var got settings
		if err := Decode(strings.NewReader(text), &got); err != nil || fmt.Sprint(got) != "{[[a//b c,]]] {3} [2 0.5]}" {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"{\n  \"hubs\": {\"cuont\": 3}}": `line 2, column 12: unknown key "cuont"; the keys here are "count"`,
		`{"Mean": []}`:                   `unknown key "Mean"`,
		`{"mean": [], "mean": [1]}`:      `line 1, column 14: the key "mean" is repeated`,
		`{"pairs": [["a", "b", "c"]]}`:   `"pairs.0" must hold a list of 2 items`,
		`{"mean": [1, null]}`:            "column 14: a list cannot hold null",
		`{"hubs": {"count": 2.5}}`:       `"hubs.count" must hold a whole number`,
		`{“mean”: []}`:                   "column 2: JSON needs straight double quotes",
		`{} {}`:                          "column 4: this is not valid JSON",
		`{"mean": [,]}`:                  "not valid JSON",
		`{"mean": [`:                     "not valid JSON",
		"\n":                             "empty",
	} {
		if err := Decode(strings.NewReader(text), new(settings)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

// FuzzDecode checks that valid JSON, if accepted, means what it means to encoding/json.
func FuzzDecode(f *testing.F) {
	f.Add(clean)
	f.Add(`{/* a */ "mean": [1,], "x": "\"`)
	f.Fuzz(func(t *testing.T, text string) {
		var got, want settings
		err := Decode(strings.NewReader(text), &got)
		if err == nil && strings.ToValidUTF8(text, "") == text && json.Unmarshal([]byte(text), &want) == nil &&
			!reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
