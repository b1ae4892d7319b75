// Package jsonkeys refuses JSON that two programs could read differently. Of a repeated key, encoding/json keeps the
// last value, and it matches keys in any case, which the readers of other languages do not.
package jsonkeys

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

// Unmarshal is json.Unmarshal, but refuses a repeated key, and a field's key in another case.
func Unmarshal[T any](data []byte, into *T) error {
	if err := json.Unmarshal(data, into); err != nil {
		return err
	}
	return check(json.NewDecoder(bytes.NewReader(data)), reflect.TypeFor[T]())
}

// Of maps the keys of a struct to the types of their fields.
func Of(t reflect.Type) map[string]reflect.Type {
	keys := map[string]reflect.Type{}
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if !field.IsExported() || name == "-" || field.Anonymous && name == "" {
			continue
		}
		if name == "" {
			name = field.Name
		}
		keys[name] = field.Type
	}
	return keys
}

// holdsKeys is false for nil, which stands for a value that nothing reads.
func holdsKeys(t reflect.Type) bool {
	if t == nil {
		return false
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return holdsKeys(t.Elem())
	default:
		return t.Kind() == reflect.Map || t.Kind() == reflect.Struct && !t.Implements(reflect.TypeFor[json.Marshaler]())
	}
}

// check reads the next value, which has been decoded into the type.
func check(values *json.Decoder, t reflect.Type) error {
	if !holdsKeys(t) {
		return values.Decode(&json.RawMessage{})
	}
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	opening, err := values.Token()
	switch opening {
	case json.Delim('{'):
		err = checkObject(values, t)
	case json.Delim('['):
		for err == nil && values.More() {
			err = check(values, elementOf(t))
		}
	default:
		return err
	}
	if err == nil {
		_, err = values.Token()
	}
	return err
}

func elementOf(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Struct {
		return nil
	}
	return t.Elem()
}

func checkObject(values *json.Decoder, t reflect.Type) error {
	var fields map[string]reflect.Type
	if t.Kind() == reflect.Struct {
		fields = Of(t)
	}
	seen := map[string]bool{}
	for values.More() {
		token, err := values.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if seen[key] {
			return fmt.Errorf("the key %q is repeated", key)
		}
		seen[key] = true
		value, known := fields[key]
		if !known {
			value = elementOf(t)
			for name := range fields {
				if strings.EqualFold(name, key) {
					return fmt.Errorf("the key %q differs from %q only in case", key, name)
				}
			}
		}
		if err := check(values, value); err != nil {
			return err
		}
	}
	return nil
}
