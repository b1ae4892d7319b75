// Package network holds what is read from a fitted network and its samples. It knows no files.
package network
