package jsonfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/thetacut/thetacut/table/ids"
)

// explain rewords an error of the JSON library for the person who wrote the file, and adds its line and column.
func explain(data []byte, err error) error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return fmt.Errorf("%s: %s", place(data, syntax.ByteOffset), syntaxProblem(data, syntax))
	}
	if mismatch, ok := errors.AsType[*json.SemanticError](err); ok {
		return fmt.Errorf("%s: %s", place(data, mismatch.ByteOffset), typeProblem(mismatch))
	}
	return err
}

func syntaxProblem(data []byte, err *jsontext.SyntacticError) string {
	switch r, _ := utf8.DecodeRune(data[err.ByteOffset:]); {
	case errors.Is(err, jsontext.ErrDuplicateName):
		return fmt.Sprintf("the key %q is repeated; keep one", err.JSONPointer.LastToken())
	case strings.ContainsRune("'“”‘’„", r):
		return fmt.Sprintf(`JSON needs straight double quotes ("), not %c`, r)
	case r >= utf8.RuneSelf && r != utf8.RuneError:
		return fmt.Sprintf("the character %q (%U) cannot stand here in JSON; retype it", r, r)
	}
	return fmt.Sprint("this is not valid JSON: ", err.Err)
}

func typeProblem(err *json.SemanticError) string {
	if errors.Is(err, json.ErrUnknownName) {
		return fmt.Sprintf("unknown key %q; the keys here are %s", err.JSONPointer.LastToken(), keysOf(err.GoType))
	}
	if reflect.PointerTo(err.GoType).Implements(reflect.TypeFor[json.Unmarshaler]()) {
		return err.Err.Error() // such a type words its own errors
	}
	subject := "the file"
	if path := slices.Collect(err.JSONPointer.Tokens()); len(path) > 0 {
		subject = strconv.Quote(strings.Join(path, "."))
	}
	return subject + " must hold " + describe(err.GoType)
}

// keysOf lists the JSON keys of a struct for a message.
func keysOf(t reflect.Type) string {
	var keys []string
	for field := range t.Fields() {
		tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		keys = append(keys, cmp.Or(tag, field.Name))
	}
	slices.Sort(keys)
	return ids.List(keys, len(keys))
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
	case kind == reflect.Array:
		return fmt.Sprintf("a list of %d items", t.Len())
	case kind == reflect.Slice:
		return "a list in [ ]"
	}
	return "an object in { }"
}

func place(data []byte, offset int64) string {
	before := data[:offset]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf("line %d, column %d", bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(line)+1)
}
