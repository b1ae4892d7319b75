#!/usr/bin/env bash
# Collects the licences of all that is compiled into the program: Go, its modules and D3.
# Usage: go-licences.sh FOLDER
set -euo pipefail
shopt -s nullglob nocaseglob

readonly licences=$1
keep() { # NAME FILE...
	mkdir -p "$licences/$1"
	cp -RL --no-preserve=mode "${@:2}" "$licences/$1"
}

keep d3 store/internal/report/third_party/d3/LICENSE
# Go's own licence is the same as that of its extra packages, and not every installation of Go holds it.
keep go "$(go list -m -f '{{.Dir}}' golang.org/x/sys)"/LICENSE
go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/thetacut | sort -u |
	while read -r module folder; do
		found=("$folder"/{LICEN[CS]E,COPYING,NOTICE}*)
		# A module without such a file has its licence in its README.
		[ ${#found[@]} -gt 0 ] || found=("$folder"/README*)
		keep "go/$module" "${found[@]}"
	done
