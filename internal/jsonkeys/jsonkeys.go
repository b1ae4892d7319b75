// Package jsonkeys reads stored JSON so that no other program can take a key to have another value than we do.
package jsonkeys

import (
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Unmarshal matches keys exactly, as Python, R and jq do, and skips unknown ones. It refuses a repeated key.
// A type's own UnmarshalJSON must call it too, or the keys of that type are not checked for their case.
func Unmarshal[T any](data []byte, into *T) error {
	// Go's encoding/json ignores case, so to its users "k" and "K" are a repeated key as well.
	err := json.Unmarshal(data, new(T), json.MatchCaseInsensitiveNames(true))
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && errors.Is(err, jsontext.ErrDuplicateName) {
		return fmt.Errorf("the key %q is repeated, in the same or another case", syntax.JSONPointer.LastToken())
	}
	return json.Unmarshal(data, into)
}
