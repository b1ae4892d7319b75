package main

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/thetacut/thetacut/store"
)

// applyConfig sets the flags that the config file has and the command line does not.
// A flag of another command is passed over, so that one file can serve a whole pipeline.
func (a *app) applyConfig() error {
	if a.config == "" {
		return nil
	}
	settings, err := store.ReadSettings(a.config)
	if err != nil {
		return usagef("--config: %v", err)
	}
	flags := a.command.Flags()
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		name := strings.ReplaceAll(strings.TrimPrefix(key, "--"), "_", "-")
		elsewhere := slices.ContainsFunc(a.command.Root().Commands(), func(c *cobra.Command) bool {
			return c.Flags().Lookup(name) != nil
		})
		if flags.Lookup(name) == nil && !elsewhere || name == "config" {
			return usagef("%s: there is no flag named %q; see `%s --help`", a.config, key, a.command.CommandPath())
		}
		if flags.Lookup(name) == nil || flags.Changed(name) {
			continue
		}
		var values []json.RawMessage
		if json.Unmarshal(settings[key], &values) != nil {
			values = []json.RawMessage{settings[key]}
		}
		for _, raw := range values {
			text := string(raw)
			_ = json.Unmarshal(raw, &text) // numbers and booleans are their own text
			if err := flags.Set(name, text); err != nil {
				return usagef("%s: %w", a.config, err)
			}
		}
	}
	return nil
}
