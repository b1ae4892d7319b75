package input

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/table/grid"
)

// ErrNoFolder says that a path for parts names a file.
var ErrNoFolder = errors.New("this is a file, and a folder of parts is needed")

// Listing is the data files under a folder.
type Listing struct {
	// Names are their relative paths, sorted.
	Names []string
	// logged has each file's partition values, if the folder is a Delta table.
	logged map[string]map[string]string
}

// Parts lists a folder. Files and folders whose names start with _ or . are ignored, except for a folder KEY=VALUE.
// A link to nothing is listed, and fails when it is opened.
func Parts(folder string) (Listing, error) {
	parts, err := listParts(folder)
	return parts, withPath(folder, err)
}

func listParts(folder string) (Listing, error) {
	parts, versioned, err := liveParts(folder)
	if versioned || err != nil {
		return parts, err
	}
	list := listFiles
	if objects.Is(folder) {
		list = listObjects
	}
	parts.Names, err = list(folder)
	return parts, err
}

func listFiles(folder string) (parts []string, err error) {
	var walk func(relative string, above []os.FileInfo) error
	walk = func(relative string, above []os.FileInfo) error {
		// Stat follows links, which is how workflow engines stage their inputs.
		full := filepath.Join(folder, relative)
		info, err := os.Stat(full)
		isFolder := err == nil && info.IsDir()
		switch {
		case relative == "" && err != nil:
			return systemError(err)
		case relative == "" && !isFolder:
			return ErrNoFolder
		case !isFolder:
			parts = append(parts, relative)
			return nil
		case slices.ContainsFunc(above, func(a os.FileInfo) bool { return os.SameFile(a, info) }):
			return fmt.Errorf("%s links to a folder that holds it; remove the link", relative)
		}
		entries, err := os.ReadDir(full)
		if err != nil {
			return systemError(err)
		}
		if IsFolder(Join(full, deltaLog)) || refuseVersioned(full) != nil {
			return errHoldsVersioned(relative)
		}
		for _, entry := range entries {
			if name := entry.Name(); !isHidden(name, !entry.Type().IsRegular()) {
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
	if IsFolder(path) {
		checksum = folderChecksum
	}
	sum, err := checksum(path)
	return sum, withPath(path, err)
}

// FileChecksum is Checksum for a path that is known to be no folder, which saves a request to an object store.
func FileChecksum(path string) (string, error) {
	sum, err := fileChecksum(path)
	return sum, withPath(path, err)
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
	for _, part := range parts.Names {
		sum, err := fileChecksum(Join(folder, part))
		if err != nil {
			return "", fmt.Errorf("%s: %w", part, err)
		}
		fmt.Fprintf(hash, "%s  %s\n", sum, part)
	}
	if objects.Is(folder) {
		return ETagPrefix + hex.EncodeToString(hash.Sum(nil)), nil
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// Partition returns the columns that a part's place gives it, and their values.
func (l Listing) Partition(part string) (keys, values []string) {
	logged, isLogged := l.logged[part]
	if !isLogged {
		return partitionInPath(part)
	}
	keys = slices.Sorted(maps.Keys(logged))
	return keys, lists.Map(keys, func(key string) string { return logged[key] })
}

// partitionInPath returns the keys and values of the key=value folders in a part's path.
func partitionInPath(part string) (keys, values []string) {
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
	parts  Listing
	fields []grid.Field
	settings
}

func openFolder(root string, s settings) (*document, error) {
	listing, err := listParts(root)
	if err != nil {
		return nil, err
	}
	parts := listing.Names
	if len(parts) == 0 {
		return nil, errors.New("the folder holds no data files")
	}
	s.worksheet.Name = ""
	if s.isTable && isTenX(parts) {
		return openTenX(root, parts)
	}
	if files := sampleFiles(root, parts, s); s.isTable && files != nil {
		isSample := func(part string) bool {
			return slices.ContainsFunc(files, func(f sampleFile) bool { return f.part == part })
		}
		return joinSamples(root, files, slices.DeleteFunc(parts, isSample), s)
	}
	f := &folder{root: root, parts: listing, settings: s}
	whole := &document{source: f}
	err = f.withPart(parts[0], func(d *document, fields []grid.Field, _ []string) error {
		f.fields = fields
		if namesItsRows(fields) {
			f.fields = slices.DeleteFunc(fields, isRowNumbers)
		}
		whole.format = "folder of " + d.format + " parts"
		whole.notation = d.notation
		return nil
	})
	return whole, err
}

// isRowNumbers recognises pandas' unnamed integer index. pandas stores it only in parts from which rows were removed,
// so the parts of one folder may differ in it.
func isRowNumbers(f grid.Field) bool { return f.Name == grid.PandasIndex && f.Whole }

func namesItsRows(fields []grid.Field) bool {
	return slices.ContainsFunc(fields, func(f grid.Field) bool { return grid.RoleOf(f.Name).IsID() })
}

// withPart opens a part and calls use. Partition keys that the part does not store are appended to its fields, and
// extra has their values.
func (f *folder) withPart(part string, use func(d *document, fields []grid.Field, extra []string) error) error {
	err := withFile(Join(f.root, part), f.settings, func(d *document) error {
		if d.source == nil || d.declared {
			return fmt.Errorf("a %s file cannot be a part of a folder; name the file itself", d.format)
		}
		fields := slices.Clone(d.source.Fields())
		var extra []string
		keys, values := f.parts.Partition(part)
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
	for _, part := range f.parts.Names {
		err := f.withPart(part, func(d *document, fields []grid.Field, extra []string) error {
			positions, err := f.align(fields)
			if err != nil {
				return err
			}
			stored := len(fields) - len(extra)
			read := make([]int, len(columns))
			for at, c := range columns {
				read[at] = positions[c]
				if read[at] >= stored {
					read[at] = -1
				}
			}
			placed := func(g *grid.Grid) error {
				return visit(&grid.Grid{Columns: g.Columns, Place: func(row int) string {
					return part + ", " + g.Place(row)
				}})
			}
			return grid.ReadWithComputed(d.source, read, batch, placed, func(at, rows int) *grid.Column {
				position := positions[columns[at]]
				return grid.TextColumn(fields[position], slices.Repeat([]string{extra[position-stored]}, rows))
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
			return nil, fmt.Errorf("it lacks the column %q of %s; all parts need the same columns, "+
				"and other files a name that starts with _", field.Name, f.parts.Names[0])
		}
		positions[i], free[field.Name] = at[0], at[1:]
	}
	for _, field := range fields {
		// Without other names for the rows, such an index may hold their IDs.
		hasText := func(f grid.Field) bool { return f.Kind == grid.Text }
		isSpare := isRowNumbers(field) && (namesItsRows(f.fields) || slices.ContainsFunc(f.fields, hasText))
		if len(free[field.Name]) > 0 && !isSpare {
			return nil, fmt.Errorf("it has a column %q that %s lacks; all parts need the same columns",
				field.Name, f.parts.Names[0])
		}
	}
	return positions, nil
}
