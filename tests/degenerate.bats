#!/usr/bin/env bats
# Loops at rest, nearly doubled, nearly stalled or partly coincident, each against a value from another route.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

FILES=$ROOT/tests/faults/loops

# is VALUE [ITS_ERROR] [WIDEST]: the P on standard input is this within its error, and that error is small.
is() { get P P_err | holds "abs(\$1 - $1) <= \$2 + ${2:-1e-6} && \$2 < ${3:-1e-5} * \$1"; }
vertices() { loopgen vertices --minus "$FILES/$1_minus.txt" --plus "$FILES/$1_plus.txt"; }
exchanged() { awk '/^mover minus/ { part = 1; sub(/minus/, "plus") } /^mover plus/ && seen++ { part = 2; sub(/plus/, "minus") } /^end/ { part = 3 }
    { text[part + 0] = text[part + 0] $0 "\n" } END { printf "%s%s%s%s", text[0], text[2], text[1], text[3] }' "$1"; }

@test "hundreds of seeded polygons at speeds from 0 to 1e-6 take the right branch" { "$LOOPBEAM_BUILD/unit/branches"; }
@test "a crossing that lies on a kink is known to be marginal" { "$LOOPBEAM_BUILD/unit/marginal"; }

@test "polygons that are almost at rest have the totals, the bins and the rates of those at rest" {
    total snapshot "$FILES/almost_at_rest.txt" --as polygon | is 64.552913
    near "$(total snapshot "$FILES/almost_at_rest.txt" --as polygon --tol 1e-2 --bins 2 | get P | awk '{ P += $1 } END { printf "%.9g", P }')" 64.552913 1e-5
    vertices almost_at_rest | total | is 62.712757
    vertices almost_at_rest_pdot | total >total.tsv
    is 102.099054 <total.tsv
    near "$(get pdot_x pdot_y pdot_z <total.tsv)" "0 0 0" 1e-6

    vertices at_rest >loop
    evolve --rates loop | get mover dt | paste - <(awk 'NF == 4 && $1 ~ /^[-0-9]/ { print $4 }' loop) |
        awk '{ lost[$1] -= 2 * $2 * $3 } END { printf "%.9g\n%.9g\n", lost["minus"], lost["plus"] }' | holds 'abs($1 - 65.087040) < 1e-4'
}

@test "so do long ones" {
    unless_sanitized "long sums"
    total snapshot "$FILES/at_rest_190.txt" --as polygon | is 571.2950 1e-4
    awk 'NR > 1 { $6 = NR % 3 * 1e-9 } 1' "$FILES/at_rest_190.txt" | loopgen snapshot --as polygon | total | is 571.2950 1e-4
}

# bats test_tags=slow
@test "a polygon with a circle has one total, wherever the circle starts, and its kinks beam along the circle's tangents" {
    unless_sanitized "long sums"
    for circle in circle circle_later_start; do
        total vertices --minus "$FILES/triangle.txt" --plus "$FILES/$circle.txt" --plus-form fourier | is 71.654546 1e-6 1e-6
    done
    waveform --dir cusp:1 --spectrum --modes 100,1000,1e4 "$FILES/triangle_and_circle.loop" | get m hplus_re hplus_im hcross_re hcross_im |
        awk '{ print sqrt($2^2 + $3^2 + $4^2 + $5^2) * $1^(5 / 3) }' | holds '$1 > 0.1 && $1 < 10'
}

@test "nearly doubled, nearly stalled and partly coincident loops, with their movers in either order" {
    unless_sanitized "long sums"
    for order in cat exchanged; do
        $order "$FILES/nearly_doubled.loop" | total --tol 1e-4 | is 203.706 0.010 1e-4
        $order "$FILES/stall_swapped.loop" | total | is 63.897219
        $order "$FILES/circle_eight.loop" >shared_arc.loop
        refuses 3 "diverges" "timeout 20 total shared_arc.loop"
    done
    refuses 3 "8.38e\+06 cusps" "timeout 20 total burden --m 2048 --n 2047 --psi 1"
}
