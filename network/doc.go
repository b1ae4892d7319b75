// Package network holds what is read from a fitted network and its samples: pairs, q-values, modules, their gene sets
// and traits, and contrasts. It knows no files.
package network
