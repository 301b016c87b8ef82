# shellcheck shell=bash
# What the suites share. Each test runs in an empty directory that holds vv.loop and odd.loop, a loop with
# no symmetry.
# shellcheck disable=SC2034,SC2154
bats_require_minimum_version 1.5.0

ROOT=$(realpath "$BATS_TEST_DIRNAME/..")
PYTHON=${PYTHON:-/usr/bin/python3}
PATH=$PATH:$ROOT/pipelines:$ROOT/pipelines/paper

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    loopgen vv --alpha 1/2 --phi pi/4 -o vv.loop
    loopgen vv --alpha 0.3 --phi 1 --rotate 1,2,3,0.7 -o odd.loop
}

unless_sanitized() { [[ -z ${LOOPBEAM_SANITIZED-} ]] || skip "$1"; }

# The named columns of a table on standard input, without their names.
get() { pick "$@" | tail -n +2; }

# drawn DIRECTORY N: the x and y of the N-th curve that plot --export has left there.
drawn() { awk -F '\t' -v wanted="$2" '/^"/ { curve++; next } NF && curve == wanted { print $1, $2 }' "$1/data"; }

# holds 'AWK CONDITION': succeeds if there are rows on standard input and it holds in each.
holds() {
    awk "function abs(x) { return x < 0 ? -x : x } function max(a, b) { return a > b ? a : b }
        /nan/ || !($1) { print \"fails: \" \$0; bad = 1 } END { exit bad || !NR }"
}

# near 'VALUES' 'EXPECTED' TOLERANCE: each value is within the tolerance of its partner.
near() {
    local -a values expected
    read -r -d '' -a values <<<"$1" || true
    read -r -d '' -a expected <<<"$2" || true
    [[ ${#values[@]} == "${#expected[@]}" ]] || { echo "got '$1' for '$2'" && return 1; }
    paste <(printf '%s\n' "${values[@]}") <(printf '%s\n' "${expected[@]}") | holds "abs(\$1 - \$2) <= $3"
}

calc() { awk "BEGIN { pi = atan2(0, -1); printf \"%.17g\", $1 }"; }

sums() { centers "$@" | integrate | assemble | skysum; }
RATES=(P pdot_x pdot_y pdot_z Ldot_x Ldot_y Ldot_z)

# same COMMAND COMMAND: both succeed, and write the same bytes, of which there are some.
same() {
    bash -o pipefail -c "$1" >"$BATS_TEST_TMPDIR/.first" && bash -o pipefail -c "$2" >"$BATS_TEST_TMPDIR/.second" &&
        [[ -s $BATS_TEST_TMPDIR/.first ]] && cmp "$BATS_TEST_TMPDIR/.first" "$BATS_TEST_TMPDIR/.second"
}

# refuses STATUS PATTERN COMMAND: the command ends with this status, a matching message, and no data.
refuses() {
    run --separate-stderr bash -o pipefail -c "$3"
    [[ $status == "$1" && $stderr =~ $2 && -z $output ]] || { echo "$3: status $status: $stderr" && return 1; }
}

# coloured PICTURE SHARE: at least this share of the PNG's pixels have a colour, so more is drawn than axes and text.
coloured() {
    "$PYTHON" -c 'import sys, numpy, matplotlib.image
print((numpy.ptp(matplotlib.image.imread(sys.argv[1])[..., :3], axis=2) > 0.2).mean())' "$1" | holds "\$1 >= $2"
}
