#!/usr/bin/env bash
# `make test-manual`: runs the commands of the README and the tutorial, and checks the numbers that they quote.
# Usage: manual.sh DIRECTORY, with the tools on PATH. The commands leave their files there.
set -euo pipefail
root=$(realpath -- "$(dirname -- "$0")/..")
PATH=$PATH:$root/pipelines
rm -rf -- "$1"
mkdir -p -- "$1"
cd -- "$1"

for page in README.md docs/tutorial.md; do
    # shellcheck disable=SC2016
    sed -n '/^```sh$/,/^```$/{/^```/!p}' "$root/$page" | grep -v -E '^(sudo )?make |^PATH=' >commands
    bash -euo pipefail commands >"${page##*/}.out" 2>"${page##*/}.err" || {
        tail "${page##*/}.err" >&2
        exit 1
    }
done

quotes() { # page, the number that it quotes, a pattern for the lines that print it, and how many they are
    grep -q -F "$2" "$root/$1" && [[ $(grep -c -E "$3" "${1##*/}.out") == "$4" ]] && return
    echo "$1 no longer quotes $2, or its commands do not print that" >&2
    exit 1
}
quotes README.md 73.87618 '^73\.8761[78]' 1
quotes README.md 103.3410416 '^103\.341041[56]' 1
quotes docs/tutorial.md 17.61 '^1\s17\.6(0[5-9]|1[0-4])' 2
echo "The commands of the README and the tutorial run, and print what those quote."
