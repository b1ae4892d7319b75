package jsonfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/jsonkeys"
	"github.com/thetacut/thetacut/table/ids"
)

// checkKeys walks the next value beside the type that will hold it, which is nil if that is not known.
// It catches what encoding/json lets pass: a repeated key, a key in another case, a list of the wrong length,
// and a null in a list, which it would read as zero.
func checkKeys(data []byte, tokens *json.Decoder, t reflect.Type) error {
	for t != nil && t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t != nil && reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()) {
		t = nil
	}
	token, err := tokens.Token()
	switch {
	case err != nil:
	case token == json.Delim('['):
		err = checkList(data, tokens, t)
	case token == json.Delim('{'):
		err = checkObject(data, tokens, t)
	default:
		// Programs that have only real numbers write 3 as 3.0, which encoding/json refuses for an integer.
		if number, ok := token.(json.Number); ok {
			if _, zeros, found := strings.Cut(number.String(), "."); found && strings.Trim(zeros, "0") == "" {
				copy(data[int(tokens.InputOffset())-len(zeros)-1:], strings.Repeat(" ", len(zeros)+1))
			}
		}
	}
	return err
}

func checkList(data []byte, tokens *json.Decoder, t reflect.Type) error {
	start := int(tokens.InputOffset()) - 1
	var element reflect.Type
	if t != nil && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) {
		element = t.Elem()
	}
	n := 0
	for ; tokens.More(); n++ {
		if err := checkKeys(data, tokens, element); err != nil {
			return err
		}
		if end := int(tokens.InputOffset()); bytes.HasSuffix(data[:end], []byte("null")) {
			return fmt.Errorf("%s: a list cannot hold null; give a value, or remove it", place(data, end-len("null")))
		}
	}
	if t != nil && t.Kind() == reflect.Array && n != t.Len() {
		return fmt.Errorf("%s: this list must have %d items, not %d", place(data, start), t.Len(), n)
	}
	_, err := tokens.Token()
	return err
}

func checkObject(data []byte, tokens *json.Decoder, t reflect.Type) error {
	var known map[string]reflect.Type
	if t != nil && t.Kind() == reflect.Struct {
		known = jsonkeys.Of(t)
	}
	seen := map[string]bool{}
	for tokens.More() {
		start := int(tokens.InputOffset())
		start += slices.Index(data[start:], '"')
		token, err := tokens.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if seen[key] {
			return fmt.Errorf("%s: the key %q is repeated; keep one", place(data, start), key)
		}
		seen[key] = true
		value := known[key]
		if known != nil && value == nil {
			return fmt.Errorf("%s: unknown key %q; the keys here are %s",
				place(data, start), key, ids.List(slices.Sorted(maps.Keys(known)), 60))
		}
		if t != nil && t.Kind() == reflect.Map {
			value = t.Elem()
		}
		if err := checkKeys(data, tokens, value); err != nil {
			return err
		}
	}
	_, err := tokens.Token()
	return err
}
