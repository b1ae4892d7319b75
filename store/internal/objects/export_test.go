package objects

import "time"

// The tests wait a twentieth as long.
func init() {
	firstPause /= 20
	leaseTime /= 20
}

func LeaseTime() time.Duration { return leaseTime }

func SetPieceBytes(bytes int64) (restore func()) {
	before := pieceBytes
	pieceBytes = bytes
	return func() { pieceBytes = before }
}
