#!/usr/bin/env bats
# Exact totals of kinked loops.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "totals match those found apart from loopbeam, to 1e-8 of P, within their errors" {
    rows=0
    while IFS=$'\t' read -r loop P others; do
        read -r -a arguments <<<"$loop"
        total "${arguments[@]}" >total.tsv
        near "$(get "${RATES[@]}" <total.tsv)" "$P $(cut -f 1-6 <<<"$others")" "1e-8 * $P"
        get P P_err <total.tsv | holds "abs(\$1 - $P) <= \$2 + 1e-8 && \$2 < 1e-8 * \$1"
        rows=$((rows + 1))
    done < <(grep '^random' "$ROOT/tests/reference/polygon_totals.tsv")
    ((rows == 6))
}

@test "the plain pipe gives the exact total, and bins that add up to it" {
    loopgen random --seed 2 --segments 12 | centers --modes all --tol 1e-2 | integrate | assemble -o flux.lb
    near "$(skysum --total flux.lb | get P)" 146.09904643662 1e-7
    skysum --bins 1 flux.lb | get P P_err | awk '{ P += $1; error += $2 } END { print P, error }' | holds 'abs($1 - 146.099046) <= $2'
    skysum --fraction 0.5 flux.lb | grep '^[0-9P]'
}

# bats test_tags=slow
@test "a stream that a script has cut gives the sum of what is left" {
    unless_sanitized "a long stream of text"
    loopgen random --seed 2 --segments 12 | centers --modes all --tol 1e-2 | integrate | assemble --text >flux.tsv
    north=$(awk '/^#/ || !n++ || $2 < 1.5707963' flux.tsv | skysum --total | get P)
    south=$(awk '/^#/ || !n++ || $2 >= 1.5707963' flux.tsv | skysum --total | get P)
    echo "$north $south" | holds '$1 > 50 && $2 > 50 && abs($1 + $2 - 146.1) < 3'
}

@test "the same bytes on any threads and shards" {
    loopgen random --segments 70 --decades 4 -o kinked.loop
    same "total kinked.loop --threads 1" "total kinked.loop --threads 3"
    for shard in 1 2 3; do
        centers --modes all --total-only --shard "$shard/3" kinked.loop | integrate | assemble -o "$shard.lb"
    done
    same "total kinked.loop | grep -v '^#'" "skysum --total 3.lb 1.lb 2.lb | grep -v '^#'"
    refuses 2 "shard" "skysum --total 1.lb 3.lb"
}

@test "the route follows the cost, and a job past the limit is refused with its price" {
    unless_sanitized "long pilots"
    loopgen random --segments 4000 -o long.loop
    [[ $(total long.loop --tol 1e-2 --explain) == "route: sampled"* ]]
    [[ $(total random --segments 1100 --tol 1e-8 --explain) == "route: closed-form"* ]]
    refuses 3 "seconds|minutes|hours|days" "total random --segments 20000 --tol 1e-9"
}
