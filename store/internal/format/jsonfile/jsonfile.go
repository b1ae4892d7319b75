// Package jsonfile reads JSON that people write by hand: strictly, and with errors that give the place.
package jsonfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/thetacut/thetacut/store/internal/format/text"
)

const maxBytes = 256 << 20

// Decode reads one JSON value, and refuses unknown and repeated keys.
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
	if err := prepareValues(data); err != nil {
		return explain(data, err)
	}
	return explain(data, json.Unmarshal(data, into, json.RejectUnknownMembers(true)))
}

// prepareValues refuses a null in a list, which would be read as zero. It also rewrites 3.0 as 3, so that it fits an
// integer: programs that have only real numbers write it so.
func prepareValues(data []byte) error {
	tokens := jsontext.NewDecoder(bytes.NewReader(data))
	for {
		token, err := tokens.ReadToken()
		if err != nil {
			return err
		}
		end := tokens.InputOffset()
		container, _ := tokens.StackIndex(tokens.StackDepth())
		switch {
		case token.Kind() == jsontext.KindNull && container == jsontext.KindBeginArray:
			return fmt.Errorf("%s: a list cannot hold null; give a value, or remove it",
				place(data, end-int64(len("null"))))
		case token.Kind() == jsontext.KindNumber:
			if _, zeros, found := strings.Cut(token.String(), "."); found && strings.Trim(zeros, "0") == "" {
				blank := strings.Repeat(" ", len(".")+len(zeros))
				copy(data[int(end)-len(blank):], blank)
			}
		}
		if tokens.StackDepth() == 0 {
			return nil
		}
	}
}

// blankExtras overwrites comments and trailing commas with spaces, so that lines and columns in errors stay right.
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
