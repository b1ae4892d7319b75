package pipeline

import (
	"fmt"
	"strings"
	"testing"
)

func TestJobsTooLargeAreRefusedWithASizeThatFits(t *testing.T) {
	job := Options{}.withDefaults().footprint(1)
	err := job.check(22283, 2e9)
	if err == nil {
		t.Fatal("22,283 genes fit into 2 GB")
	}
	var fits int
	if _, scanErr := fmt.Sscanf(err.Error()[strings.Index(err.Error(), "Options.Genes"):], "Options.Genes %d", &fits); scanErr != nil || fits < 5000 || job.check(fits, 2e9) != nil {
		t.Errorf("the advice is no good: %v", err)
	}
}
