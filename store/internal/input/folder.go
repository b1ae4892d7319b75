package input

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/format/grid"
)

// Parts lists the data files under a folder by their relative paths, sorted.
// Files and folders whose names start with _ or . are ignored.
func Parts(folder string) ([]string, error) {
	parts, err := listParts(folder)
	return parts, blame(folder, err)
}

func listParts(folder string) ([]string, error) {
	var parts []string
	var walk func(relative string, above []os.FileInfo) error
	walk = func(relative string, above []os.FileInfo) error {
		// Stat follows links, which is how workflow engines stage their inputs.
		full := filepath.Join(folder, relative)
		info, err := os.Stat(full)
		switch {
		case err != nil && relative != "":
			return fmt.Errorf("%s: %w", relative, systemError(err))
		case err != nil:
			return systemError(err)
		case !info.IsDir() && relative == "":
			return errors.New("this is a file, and a folder of parts is needed")
		case !info.IsDir():
			parts = append(parts, relative)
			return nil
		case slices.ContainsFunc(above, func(a os.FileInfo) bool { return os.SameFile(a, info) }):
			return fmt.Errorf("%s links to a folder that holds it; remove the link", relative)
		}
		entries, err := os.ReadDir(full)
		if err != nil {
			return systemError(err)
		}
		for _, entry := range entries {
			if name := entry.Name(); name[0] != '_' && name[0] != '.' {
				if err := walk(path.Join(relative, name), append(above, info)); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err := walk("", nil); err != nil {
		return nil, err
	}
	slices.Sort(parts)
	return parts, nil
}

// Checksum returns the SHA-256 of a file, in hexadecimal. That of a folder is the SHA-256 of a line for each part,
// with its checksum, two spaces and its relative path.
func Checksum(path string) (string, error) {
	checksum := fileChecksum
	if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
		checksum = folderChecksum
	}
	sum, err := checksum(path)
	return sum, blame(path, err)
}

func fileChecksum(path string) (string, error) {
	f, err := openFile(path)
	if err != nil {
		return "", err
	}
	defer f.close()
	return f.checksum()
}

func folderChecksum(folder string) (string, error) {
	parts, err := listParts(folder)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, part := range parts {
		sum, err := fileChecksum(filepath.Join(folder, part))
		if err != nil {
			return "", fmt.Errorf("%s: %w", part, err)
		}
		fmt.Fprintf(hash, "%s  %s\n", sum, part)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// partition returns the keys and values of the key=value folders in a part's path.
func partition(part string) (keys, values []string) {
	unescape := func(s string) string {
		if plain, err := url.PathUnescape(s); err == nil {
			return plain
		}
		return s
	}
	for folder := range strings.SplitSeq(path.Dir(part), "/") {
		if key, value, found := strings.Cut(folder, "="); found {
			if value == "__HIVE_DEFAULT_PARTITION__" {
				value = ""
			}
			keys = append(keys, unescape(key))
			values = append(values, unescape(value))
		}
	}
	return keys, values
}

// folder is the rows of its parts, one after another, as a grid.Source. Only one part is open at a time.
type folder struct {
	root   string
	parts  []string
	fields []grid.Field
}

func openFolder(root string) (*document, error) {
	parts, err := listParts(root)
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, errors.New("the folder holds no data files")
	}
	f := &folder{root: root, parts: parts}
	whole := &document{source: f, checksum: func() (string, error) { return folderChecksum(root) }}
	err = f.withPart(parts[0], func(d *document, fields []grid.Field, _ []string) error {
		f.fields = fields
		whole.format = "folder of " + d.format + " parts"
		whole.expectComma = d.expectComma
		return nil
	})
	return whole, err
}

// withPart opens a part. Its fields end with those of its partition keys that it does not store, whose values are extra.
func (f *folder) withPart(part string, use func(d *document, fields []grid.Field, extra []string) error) error {
	err := withFile(filepath.Join(f.root, part), "", func(d *document) error {
		if d.source == nil || d.declared {
			return fmt.Errorf("a %s file cannot be a part of a folder; name the file itself", d.format)
		}
		fields := slices.Clone(d.source.Fields())
		var extra []string
		keys, values := partition(part)
		for i, key := range keys {
			if !slices.ContainsFunc(fields, func(f grid.Field) bool { return f.Name == key }) {
				fields = append(fields, grid.Field{Name: key, Kind: grid.Label})
				extra = append(extra, values[i])
			}
		}
		return use(d, fields, extra)
	})
	if err != nil && !strings.HasPrefix(err.Error(), part) {
		return fmt.Errorf("%s: %w", part, err)
	}
	return err
}

func (f *folder) Fields() []grid.Field { return f.fields }

func (f *folder) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	for _, part := range f.parts {
		err := f.withPart(part, func(d *document, fields []grid.Field, extra []string) error {
			positions, err := f.align(fields)
			if err != nil {
				return err
			}
			stored := len(fields) - len(extra)
			var read []int
			for _, c := range columns {
				if positions[c] < stored {
					read = append(read, positions[c])
				}
			}
			// Some column must tell how many rows there are.
			if len(read) == 0 && stored > 0 {
				read = []int{0}
			}
			return d.source.Read(read, batch, func(g *grid.Grid) error {
				place, rest := g.Place, g.Columns
				block := &grid.Grid{Place: func(row int) string { return part + ", " + place(row) }}
				for _, c := range columns {
					if at := positions[c]; at < stored {
						block.Columns = append(block.Columns, rest[0])
						rest = rest[1:]
					} else {
						block.Columns = append(block.Columns, constant(fields[at], extra[at-stored], g.Rows()))
					}
				}
				return visit(block)
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// align finds each column of the first part among the fields of another.
func (f *folder) align(fields []grid.Field) ([]int, error) {
	free := make(map[string][]int, len(fields))
	for i, field := range fields {
		free[field.Name] = append(free[field.Name], i)
	}
	positions := make([]int, len(f.fields))
	for i, field := range f.fields {
		at := free[field.Name]
		if len(at) == 0 {
			return nil, fmt.Errorf("it lacks the column %q of %s; all parts need the same columns, and other files a name that starts with _",
				field.Name, f.parts[0])
		}
		positions[i], free[field.Name] = at[0], at[1:]
	}
	for _, field := range fields {
		if len(free[field.Name]) > 0 {
			return nil, fmt.Errorf("it has a column %q that %s lacks; all parts need the same columns", field.Name, f.parts[0])
		}
	}
	return positions, nil
}

func constant(field grid.Field, value string, rows int) *grid.Column {
	c := &grid.Column{Field: field}
	for range rows {
		c.AddText(value)
	}
	return c
}
