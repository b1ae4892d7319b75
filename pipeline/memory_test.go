package pipeline

import (
	"fmt"
	"strings"
	"testing"
)

func TestJobsTooLargeAreRefusedWithASizeThatFits(t *testing.T) {
	o := Options{}.withDefaults()
	err := o.checkMemory(22283, 1, 0, 2e9)
	if err == nil {
		t.Fatal("22,283 genes fit into 2 GB")
	}
	var fits int
	if _, scanErr := fmt.Sscanf(err.Error()[strings.Index(err.Error(), "--genes"):], "--genes %d", &fits); scanErr != nil || fits < 5000 || o.checkMemory(fits, 1, 0, 2e9) != nil {
		t.Errorf("the advice is no good: %v", err)
	}
}
