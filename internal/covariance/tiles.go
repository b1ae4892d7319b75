package covariance

import (
	"context"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
)

// TileSide is the most rows or columns of a tile. A matrix product of that size runs near its peak, and two tiles
// in single precision stay in a core's cache.
const TileSide = 384

// Tile is a block of a symmetric matrix, on its diagonal or above it.
type Tile struct{ Rows, Columns Range }

// Above returns the columns of the tile that lie above the diagonal in row i.
func (t Tile) Above(i int) Range { return Range{max(t.Columns.From, i+1), t.Columns.To} }

// Tiles cuts the upper triangle of a p×p matrix into tiles.
func Tiles(p int) []Tile {
	tiles := make([]Tile, 0, matrix.CountPairs(p/TileSide+2))
	for top := 0; top < p; top += TileSide {
		for left := top; left < p; left += TileSide {
			tiles = append(tiles, Tile{Range{top, min(p, top+TileSide)}, Range{left, min(p, left+TileSide)}})
		}
	}
	return tiles
}

// Visit calls visit for each tile, on goroutines that are numbered from 0, until ctx ends.
func Visit(ctx context.Context, tiles []Tile, threads int, visit func(worker int, t Tile)) error {
	parallel.For(threads, len(tiles), func(worker, item int) {
		if ctx.Err() == nil {
			visit(worker, tiles[item])
		}
	})
	return ctx.Err()
}
