package proof

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/jsonkeys"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/memlimit"
)

const (
	mainFile         = "certificate.json"
	covarianceFile   = "covariance.npy"
	samplesFile      = "samples.npy"
	boundsFile       = "bounds.npy"
	loadingsFile     = "loadings.npy"
	baseMatricesFile = "repairs.npy"
	blocksFile       = "blocks.npy"
	treeFile         = "tree.jsonl"
	// This name sorts after treeFile, so that its nodes are read before their matrices.
	treeMatricesFile = "tree.npy"
)

// Save writes the certificate into a new folder.
func (c *Certificate) Save(dir string) error {
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	parts := map[string]func(io.Writer) error{}
	if c.Samples != nil {
		parts[samplesFile] = func(w io.Writer) error { return writeNPY(w, c.Samples.X, c.Samples.N) }
	} else {
		parts[covarianceFile] = func(w io.Writer) error { return writeNPY(w, c.S.Data, c.P) }
	}
	if c.Bounds.Data != nil {
		parts[boundsFile] = func(w io.Writer) error { return writeNPY(w, c.Bounds.Data, c.P) }
	}
	if c.Factors > 0 {
		parts[loadingsFile] = func(w io.Writer) error { return writeNPY(w, slices.Concat(c.Loadings...), c.P) }
	}
	if c.PricedBlocks != nil && len(c.PricedBlocks.Blocks) > 0 {
		parts[blocksFile] = c.PricedBlocks.writePoints
	}
	if len(c.Tree) > 0 {
		parts[treeFile] = c.writeTree
	}
	for _, name := range []string{baseMatricesFile, treeMatricesFile} {
		var stacked []float64
		for _, base := range c.baseMatricesIn(name) {
			stacked = append(stacked, base.W.Data...)
		}
		if stacked != nil {
			parts[name] = func(w io.Writer) error { return writeNPY(w, stacked, c.P) }
		}
	}
	saved := *c
	if c.Samples != nil {
		saved.FactorColumns = c.Samples.N
	}
	saved.FormatVersion = FormatVersion
	saved.Files = map[string]string{}
	for name, write := range parts {
		var err error
		saved.Files[name], err = writeFile(filepath.Join(dir, name), write)
		if err != nil {
			return err
		}
	}
	_, err := writeFile(filepath.Join(dir, mainFile), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(saved)
	})
	return err
}

// baseMatricesIn lists the base matrices whose matrices a file holds, one below the other.
func (c *Certificate) baseMatricesIn(file string) (matrices []*BaseMatrix) {
	if file == baseMatricesFile {
		for at := range c.BaseMatrices {
			matrices = append(matrices, &c.BaseMatrices[at])
		}
		return matrices
	}
	for _, node := range c.Tree {
		if node.BaseMatrix != nil {
			matrices = append(matrices, node.BaseMatrix)
		}
	}
	return matrices
}

func (c *Certificate) writeTree(w io.Writer) error {
	encoder := json.NewEncoder(w)
	for at := range c.Tree {
		if err := encoder.Encode(&c.Tree[at]); err != nil {
			return err
		}
	}
	return nil
}

func writeFile(path string, write func(io.Writer) error) (checksum string, err error) {
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	buffered := bufio.NewWriterSize(io.MultiWriter(file, hash), 1<<18)
	err = errors.Join(write(buffered), buffered.Flush(), file.Close())
	return hex.EncodeToString(hash.Sum(nil)), err
}

// Load reads a saved certificate. A missing, altered or malformed file gives an errs.ErrUnverified.
func Load(dir string, threads int) (*Certificate, error) {
	c := &Certificate{}
	err := readFile(filepath.Join(dir, mainFile), nil, c.readMain)
	if c.FormatVersion > FormatVersion {
		return nil, errs.Data("%s has certificate format version %d, and this thetacut reads up to version %d: "+
			"upgrade thetacut",
			dir, c.FormatVersion, FormatVersion)
	}
	if err != nil {
		return nil, err
	}
	if c.FormatVersion < 1 {
		return nil, errs.Unverified("%s has no format version", mainFile)
	}
	for _, name := range slices.Sorted(maps.Keys(c.Files)) {
		checksum := c.Files[name]
		read := c.reader(name)
		if read == nil {
			return nil, errs.Unverified("%s lists the unknown file %q", mainFile, name)
		}
		if err := readFile(filepath.Join(dir, name), &checksum, read); err != nil {
			return nil, err
		}
	}
	if len(c.Loadings) != c.Factors {
		return nil, errs.Unverified("%s names %d factors, and lists no %s", mainFile, c.Factors, loadingsFile)
	}
	if c.Samples != nil {
		c.S = matrix.Dense{} // there must be only one S
	}
	if err := c.checkSize(memlimit.Memory()); err != nil {
		return nil, err
	}
	if c.Samples != nil && c.needsDense() {
		c.S = c.Samples.Expand(threads)
	}
	return c, nil
}

// checkSize refuses a problem whose check would not fit into so many bytes. Small files can state a huge one.
func (c *Certificate) checkSize(available float64) error {
	// A check on dense matrices holds S, a dual point and its factor.
	// Any other keeps the k largest residuals, twice over.
	const denseMatrices, floatsPerEdge = 3, 4
	entries := float64(c.P) * float64(c.P)
	needed := 8 * floatsPerEdge * min(float64(c.K), entries/2)
	if c.needsDense() {
		needed = 8 * denseMatrices * entries
	}
	if needed > available {
		return errs.Unverified("%s states %d variables and %d edges, "+
			"and checking that would take %.0f GB of memory where this process may use %.1f GB",
			mainFile, c.P, c.K, needed/1e9, available/1e9)
	}
	return nil
}

func (c *Certificate) readMain(r io.Reader, _ int64) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	return jsonkeys.Unmarshal(data, c)
}

func (c *Certificate) reader(name string) func(io.Reader, int64) error {
	square := func(into *matrix.Dense) func(io.Reader, int64) error {
		return func(r io.Reader, size int64) (err error) {
			into.N = c.P
			into.Data, err = readNPY(r, size, c.P, c.P)
			return err
		}
	}
	switch name {
	case covarianceFile:
		return square(&c.S)
	case boundsFile:
		return square(&c.Bounds)
	case samplesFile:
		return func(r io.Reader, size int64) error {
			columns := cmp.Or(c.FactorColumns, c.N)
			values, err := readNPY(r, size, c.P, columns)
			if err != nil {
				return err
			}
			c.Samples = &covariance.Samples{X: values, N: columns}
			return nil
		}
	case loadingsFile:
		return func(r io.Reader, size int64) error {
			values, err := readNPY(r, size, c.Factors, c.P)
			if err == nil {
				c.Loadings = slices.Collect(slices.Chunk(values, c.P))
			}
			return err
		}
	case baseMatricesFile, treeMatricesFile:
		return func(r io.Reader, size int64) error {
			matrices := c.baseMatricesIn(name)
			stacked, err := readNPY(r, size, len(matrices)*c.P, c.P)
			for at := 0; err == nil && at < len(matrices); at++ {
				matrices[at].W = matrix.Dense{N: c.P, Data: stacked[at*c.P*c.P : (at+1)*c.P*c.P]}
			}
			return err
		}
	case treeFile:
		return c.readTree
	case blocksFile:
		if c.PricedBlocks != nil {
			return c.PricedBlocks.readPoints
		}
	}
	return nil
}

func (c *Certificate) readTree(r io.Reader, _ int64) error {
	for decoder := json.NewDecoder(r); decoder.More(); {
		var line json.RawMessage
		if err := decoder.Decode(&line); err != nil {
			return err
		}
		var node Node
		if err := jsonkeys.Unmarshal(line, &node); err != nil {
			return err
		}
		c.Tree = append(c.Tree, node)
	}
	return nil
}

func (b *PricedBlocks) writePoints(w io.Writer) error {
	var points [][]float64
	for _, block := range b.Blocks {
		points = append(points, block.Points...)
	}
	return writeNPY(w, slices.Concat(points...), 1)
}

func (b *PricedBlocks) readPoints(r io.Reader, size int64) error {
	// Each branching adds two nodes and one leaf.
	leaves := func(block Block) int { return (len(block.Tree) + 1) / 2 }
	count := 0
	for _, block := range b.Blocks {
		count += leaves(block) * block.Entries
		if block.Entries < 1 || int64(max(block.Entries, count)) > size || count < 0 {
			return errors.New("it has another length than the blocks need")
		}
	}
	values, err := readNPY(r, size, count, 1)
	for at := 0; err == nil && at < len(b.Blocks); at++ {
		block := &b.Blocks[at]
		length := leaves(*block) * block.Entries
		block.Points = slices.Collect(slices.Chunk(values[:length], block.Entries))
		values = values[length:]
	}
	return err
}

func readFile(path string, checksum *string, read func(r io.Reader, size int64) error) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return errs.Unverified("%s is missing", path)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	hash := sha256.New()
	r := bufio.NewReaderSize(io.TeeReader(file, hash), 1<<18)
	if err := read(r, info.Size()); err != nil {
		return errs.Unverified("%s cannot be read: %v", path, err)
	}
	if _, err := io.Copy(io.Discard, r); err != nil {
		return err
	}
	if checksum != nil && hex.EncodeToString(hash.Sum(nil)) != *checksum {
		return errs.Unverified("%s has changed since it was written", path)
	}
	return nil
}
