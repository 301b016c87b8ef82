#!/usr/bin/env bash
# The front command. It is the only one on PATH, since `compare` is also ImageMagick's.
set -euo pipefail

usage() {
    cat <<'END'
Usage: loopbeam COMMAND [ARGUMENT]...
Gravitational-wave beams, spectra and waveforms of cosmic string loops.

Tools, which join into pipelines:
  loopgen      which loop?
  centers      where on the sky do these modes radiate?
  integrate    what are the movers' integrals there?
  assemble     what flux is that? (a stream, or HEALPix FITS)
  skysum       how much power, momentum and angular momentum in all?
  compare      how far apart are two results?
  waveform     what would a detector see?
  fragment     does the loop cut itself, and into what?
  evolve       what does its own gravity make of it?
  background   what does a universe of such loops give?
  snr          would a detector see this loop?
  census       how many such loops would it see?

Helpers of the whole jobs:
  skygrid      a map on a flat grid, for plotting
  curves       tables of results, made ready for plotting
  values       the numbers that a list or a range stands for
  gather       an ensemble's finished tasks, as its tables

Whole jobs:
  beam         a loop's map
  spectrum     its P, pdot and Ldot by mode
  total        their sums over all modes
  plot         a picture of a map, a loop, or a table of results
  scan         totals over a grid of parameters
  ensemble     totals and spectra of many loops
  shards       a large job on many cores or machines

  path         print the directory of the tools, for their bare names

Examples:
  loopbeam beam vv --alpha 1/2 --phi pi/4 --modes 100 --nside 64 -o beam.fits
  loopbeam total vv --alpha 1/2 --phi pi/4
  PATH=$(loopbeam path):$PATH

Each command has --help.
END
}

# An installed copy is PREFIX/libexec/loopbeam/{bin,pipelines}, laid out like the source tree.
tools=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")

case ${1-} in
'') usage >&2 && exit 2 ;;
-h | --help | help) usage ;;
--version) echo "loopbeam @VERSION@" ;;
path) printf '%s\n' "$tools" ;;
*)
    for command in "$tools/$1" "$tools/../pipelines/$1"; do
        if [[ $1 != */* && -f $command && -x $command ]]; then
            LOOPBEAM_BIN=$tools exec "$command" "${@:2}"
        fi
    done
    printf "loopbeam: no command '%s'; see loopbeam --help\n" "$1" >&2
    exit 2
    ;;
esac
