#!/usr/bin/env bats
# Values that were computed apart from loopbeam.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

INTEGRALS=(I{minus,plus}_{x,y,z}_{re,im})

# For each reference row up to a mode: m, our 12 values, the reference's 12, its power, ours, our two errors.
against_reference() {
    local family alpha Phi theta phi m values
    while read -r family alpha Phi theta phi m values; do
        ((m <= $2)) || continue
        loopgen "$family" --alpha "$alpha" --phi "$Phi" | centers --modes "$m" --dir "$theta,$phi" | integrate --method "$1" --text >one
        echo "$m" "$(get "${INTEGRALS[@]}" <one)" "$values" "$(assemble --text one | get power)" "$(get err_minus err_plus <one)"
    done < <(grep -v '^#' "$ROOT/tests/reference/integrals.tsv" | tail -n +2) | tee rows
    (($(wc -l <rows) > 25))
}

# Adds each mover's size and the length of its error. Scaling keeps the squares from underflowing.
with_sizes() {
    awk -v CONVFMT=%.17g 'function larger(top, x) { return x > top ? x : -x > top ? -x : top }
        { for (i = 1; i <= NF; i++) $i += 0; line = $0; for (side = 0; side < 2; side++) {
        top = 1e-300; size = gap = 0
        for (i = 2 + 6 * side; i < 8 + 6 * side; i++) top = larger(larger(top, $i), $(i + 12))
        for (i = 2 + 6 * side; i < 8 + 6 * side; i++) { size += ($(i + 12) / top)^2; gap += (($i - $(i + 12)) / top)^2 }
        line = line sprintf(" %.6g %.6g", sqrt(size) * top, sqrt(gap) * top) }
        print line }'
}

@test "auto gives the reference integrals and powers, and its errors cover the truth" {
    against_reference auto 1000000000000 | with_sizes >table
    holds '$1 > 1e6 || max($31, $33) < 1e-10' <table
    holds '$26 + 0 < 1e-290 || abs($27 / $26 - 1) < ($1 <= 1e6 ? 1e-8 : 1e-6)' <table
    holds '$31 <= $28 + 1e-14 * $30 && $33 <= $29 + 1e-14 * $32' <table
}

@test "contour gives the reference integrals to 1e-9 of their size, down to underflow" {
    against_reference contour 100000 | with_sizes | holds '$31 <= 1e-9 * $30 + 1e-299 && $33 <= 1e-9 * $32 + 1e-299'
}

@test "direct gives the reference integrals" {
    against_reference direct 100000 | with_sizes | holds 'max($31, $33) < 1e-10'
}

@test "the vv spectrum, in all seven quantities, up to m = 10^6" {
    get m "${RATES[@]}" <"$ROOT/tests/reference/vv_spectrum.tsv" >expected
    sums --modes "$(cut -f 1 expected | paste -s -d ,)" vv.loop | get m "${RATES[@]}" P_err | paste - expected >both
    for i in 2 3 4 5 6 7 8; do holds "\$1 == \$10 && abs(\$$i - \$$((i + 9))) < 1e-8 * \$11 && \$9 < 1e-9 * \$2" <both; done
}

@test "the first 50 modes together" {
    near "$(spectrum vv.loop --total | get "${RATES[@]}")" "53.814270645 0 -2.513645591 -5.080379207 0 -3.274839038 2.599119914" 1e-9
}

@test "the spectrum reaches the cusps' coefficient at m = 10^12" {
    near "$(centers --cusps vv.loop | get coefficient | awk '{ s += $1 } END { printf "%.9f", s }')" 23.728634 5e-7
    run --separate-stderr sums --modes 1e12 vv.loop
    [[ -z $stderr ]]
    get P <<<"$output" | holds 'abs($1 * 1e16 / 23.728634 - 1) < 1e-7'
}

@test "Burden's loop, and the rotating rod" {
    near "$(spectrum burden --m 1 --n 1 --psi pi/2 --modes 1,2,10 | get P)" "13.81981837 7.231409261 0.7157175409" 5e-9
    spectrum burden --m 1 --n 1 --psi 0 --modes 1,2,7,300,1e5 >rod
    near "$(get P <rod | head -n 1)" 37.793859847 1e-9
    get P '|Ldot|' <rod | holds 'abs($1 / $2 / (8 * atan2(1, 1)) - 1) < 1e-9'
}

@test "invariants: a Turok loop has no rocket" {
    spectrum turok --alpha 0.37 --phi 0.8 --modes 1,2,33,1000 | get P '|pdot|' | holds '$2 < 1e-10 * $1'
}

@test "invariants: turning a loop turns pdot and Ldot, and moving it adds d x pdot" {
    read -r P px py pz lx ly lz < <(spectrum odd.loop --modes 1:3,77 --total | get "${RATES[@]}")
    near "$(spectrum odd.loop --rotate 1,1,1,120deg --modes 1:3,77 --total | get "${RATES[@]}")" "$P $pz $px $py $lz $lx $ly" 1e-8
    near "$(spectrum odd.loop --translate 0,0,2 --modes 1:3,77 --total | get "${RATES[@]}")" \
        "$P $px $py $pz $(calc "$lx - 2 * ($py)") $(calc "$ly + 2 * ($px)") $lz" 1e-8
}

@test "the vv waveform" {
    near "$(waveform --dir 2,0.2 --samples 16 vv.loop | get t hplus hcross)" "$(get t hplus hcross <"$ROOT/tests/reference/vv_waveform.tsv")" 1e-9
}
