#!/usr/bin/env bash
# Makes the manual's two pictures of a report, from the counts and the sample sheet of Blanco-Melo et al. (2020), and a GMT file.
# It needs Chromium.
# Usage: report-pictures.sh COUNTS SHEET GENE_SETS
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
bin/thetacut fit "$1" --samples "$2" --genes 2000 --gene-sets "$3" -o "$scratch/network"

browser=(chromium --headless --hide-scrollbars --disable-gpu --disable-quic --no-first-run --disable-background-networking
	--disable-component-update --disable-sync --user-data-dir="$scratch/profile")
[ "$(id -u)" != 0 ] || browser+=(--no-sandbox)

shoot() { # NAME HEIGHT HTML_TO_ADD
	{ cat "$scratch/network/report.html" && echo "$3"; } >"$scratch/page.html"
	"${browser[@]}" --window-size="1140,$2" --screenshot="docs/images/$1.png" "file://$scratch/page.html" 2>/dev/null
}

only_network='<style>main > :not(:first-child), footer { display: none } #picture svg { max-height: 620px } #details { max-height: 620px }</style>'
shoot report 1290 "$only_network"
shoot neighbourhood 680 "$only_network"'<style>header { display: none } section { margin: 0; padding: 0; border: 0 }</style>
	<script type="module">const box = document.getElementById("search"); box.value = "MX1"; box.dispatchEvent(new Event("input"))</script>'
