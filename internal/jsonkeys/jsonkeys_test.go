package jsonkeys

import (
	"strings"
	"testing"
)

func TestKeysThatReadersWouldDisagreeOnAreRefused(t *testing.T) {
	type inner struct {
		K int `json:"k"`
	}
	type outer struct {
		inner
		Share   float64          `json:"share"`
		List    []*inner         `json:"list"`
		Classes map[string]inner `json:"classes"`
	}
	for text, complaint := range map[string]string{
		`{"k": 1, "share": 0.5, "list": [{"k": 1}, null, {"k": 2}]}`: "",
		`{"classes": {"a": {"k": 1}, "A": {"k": 2}}}`:                "",
		`{"later": [{"x": 1}], "k": 1}`:                              "",
		`{"share": 0.99, "SHARE": 0.5}`:                              `"SHARE" is repeated`,
		`{"share": 0.99, "ſhare": 0.5}`:                              "repeated",
		`{"k": 1, "\u212a": 4000}`:                                   "repeated",
		`{"list": [{"k": 1}, {"k": 1, "K": 2}]}`:                     "repeated",
		`{"classes": {"a": {"K": 1, "k": 2}}}`:                       "repeated",
		`{"k": 1, "\u006b": 2}`:                                      "repeated",
		`{"classes": {"a": {}, "a": {}}}`:                            "repeated",
		`{"k": 1} {"k": 2}`:                                          "after top-level value",
	} {
		err := Unmarshal([]byte(text), &outer{})
		if (err == nil) != (complaint == "") || err != nil && !strings.Contains(err.Error(), complaint) {
			t.Errorf("%s gives %v", text, err)
		}
	}
}

func TestAKeyInAnotherCaseIsNotRead(t *testing.T) {
	got := struct {
		K int `json:"k"`
	}{K: 6}
	if err := Unmarshal([]byte(`{"K": 4000}`), &got); err != nil || got.K != 6 {
		t.Errorf("got %d, %v", got.K, err)
	}
}
