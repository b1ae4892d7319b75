package folder

import (
	"context"
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// lock takes an exclusive lock, which the system releases if the process dies. It calls waiting once if it has to wait.
// On a file system without locks it goes on without one.
func lock(ctx context.Context, path string, waiting func()) (unlock func(), err error) {
	for told := false; ; {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
		if err != nil {
			return nil, err
		}
		err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
		if !errors.Is(err, unix.EWOULDBLOCK) && isAt(file, path) {
			return func() {
				_ = os.Remove(path) // a lock file that stays does no harm
				file.Close()
			}, nil
		}
		file.Close()
		if !told {
			waiting()
			told = true
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// isAt reports whether the path still names the file, which its last holder may have removed.
func isAt(file *os.File, path string) bool {
	held, err := file.Stat()
	current, pathErr := os.Stat(path)
	return err == nil && pathErr == nil && os.SameFile(held, current)
}
