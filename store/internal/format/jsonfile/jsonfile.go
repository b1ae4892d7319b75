// Package jsonfile reads JSON that people write by hand: strictly, and with errors that give the place.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/thetacut/thetacut/store/internal/format/text"
)

const maxBytes = 256 << 20

// Decode reads one JSON value in any text encoding, and refuses unknown and repeated keys.
// Comments and a comma before a closing bracket are allowed, since they have only one meaning.
func Decode[T any](r io.Reader, into *T) error {
	var data []byte
	lines := text.NewLines(r)
	for lines.Next() {
		data = append(append(data, lines.Text...), '\n')
		if len(data) > maxBytes {
			return fmt.Errorf("the JSON is longer than %d MiB, which is the limit", maxBytes>>20)
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	blankExtras(data)
	if trimmed := string(bytes.TrimSpace(data)); trimmed == "" || trimmed == "null" {
		return errors.New("the file is empty; write {} for no settings")
	}
	var syntax *json.SyntaxError
	if err := json.Unmarshal(data, new(json.RawMessage)); errors.As(err, &syntax) {
		return explainSyntax(data, syntax)
	}
	tokens := json.NewDecoder(bytes.NewReader(data))
	tokens.UseNumber()
	if err := checkKeys(data, tokens, reflect.TypeFor[T]()); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	var mismatch *json.UnmarshalTypeError
	if errors.As(err, &mismatch) {
		subject := "the file"
		if mismatch.Field != "" {
			subject = strconv.Quote(mismatch.Field)
		}
		return fmt.Errorf("%s: %s must hold %s, not this %s", place(data, int(mismatch.Offset)-1), subject,
			describe(mismatch.Type), mismatch.Value)
	}
	return err
}

// blankExtras overwrites comments and trailing commas with spaces, which keeps every place as it was.
func blankExtras(data []byte) {
	comma, previous := -1, byte(0)
	for i := 0; i < len(data); i++ {
		end := 0
		switch rest := data[i:]; {
		case rest[0] == ' ' || rest[0] == '\t' || rest[0] == '\n':
			continue
		case rest[0] == '#' || bytes.HasPrefix(rest, []byte("//")):
			end = bytes.IndexByte(rest, '\n')
		case bytes.HasPrefix(rest, []byte("/*")):
			end = bytes.Index(rest[2:], []byte("*/")) + 4
			if end < 4 {
				return
			}
		case rest[0] == '"':
			for i++; i < len(data)-1 && data[i] != '"'; i++ {
				if data[i] == '\\' {
					i++
				}
			}
		case comma >= 0 && (rest[0] == ']' || rest[0] == '}'):
			data[comma] = ' '
		}
		for j := i; j < i+end; j++ {
			if data[j] != '\n' {
				data[j] = ' '
			}
		}
		if end > 0 || i >= len(data) {
			continue
		}
		comma = -1
		if data[i] == ',' && previous != '[' && previous != '{' {
			comma = i
		}
		previous = data[i]
	}
}

func explainSyntax(data []byte, err *json.SyntaxError) error {
	at := max(int(err.Offset)-1, 0)
	switch r, _ := utf8.DecodeRune(data[at:]); {
	case strings.ContainsRune("'“”‘’„", r):
		return fmt.Errorf(`%s: JSON needs straight double quotes ("), not %c`, place(data, at), r)
	case r >= utf8.RuneSelf:
		return fmt.Errorf("%s: the character %q (%U) cannot stand here in JSON; retype it", place(data, at), r, r)
	}
	return fmt.Errorf("%s: this is not valid JSON: %w", place(data, at), err)
}

func place(data []byte, offset int) string {
	before := data[:min(max(offset, 0), len(data))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf("line %d, column %d", bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(line)+1)
}

func describe(t reflect.Type) string {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return "true or false"
	case kind >= reflect.Int && kind <= reflect.Uint64:
		return "a whole number"
	case kind == reflect.Float32 || kind == reflect.Float64:
		return "a number"
	case kind == reflect.String:
		return "text in quotes"
	case kind == reflect.Slice || kind == reflect.Array:
		return "a list in [ ]"
	}
	return "an object in { }"
}
