#!/usr/bin/env bash
# `make pictures`: copies into docs/ the pictures that the commands of the README and the tutorial have drawn, and those
# that the manual takes from `make paper`. Usage: pictures.sh MANUAL_DIRECTORY PAPER_DIRECTORY, with the tools on PATH.
set -euo pipefail
root=$(realpath -- "$(dirname -- "$0")/..")
manual=$1
paper=$2

cp "$manual/beam.png" "$root/docs/"
"$root/pipelines/plot" "$manual/band.fits" -o "$root/docs/band.png"
grep -o 'tutorial/[a-z]*\.png' "$root/docs/tutorial.md" | while read -r picture; do cp "$manual/${picture#*/}" "$root/docs/$picture"; done

for name in cases vv-spectrum census; do cp "$paper/$name.png" "$root/docs/paper-$name.png"; done
cp "$paper/map-nub-100-auto.png" "$root/docs/paper-pseudocusp.png"
