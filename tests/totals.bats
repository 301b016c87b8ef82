#!/usr/bin/env bats
# The sum over all modes.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "the vv totals, the 80% modes and the bins" {
    centers --modes all vv.loop | integrate | assemble -o all.lb
    skysum --total all.lb >total
    near "$(get P pdot_x pdot_y pdot_z <total)" "73.87618 0 -5.45807 -7.92144" 5e-6
    near "$(get Ldot_x Ldot_y Ldot_z <total)" "0 -4.113291 3.366039" 5e-7
    get P P_err <total | holds '$2 < 1e-6 * $1'
    near "$(skysum --fraction 0.8 all.lb | get m_P m_pdot m_Ldot)" "119 581 60" 0
    skysum --bins 3 --up-to 1e15 all.lb | get m_low m_high P >bins
    near "$(awk '{ s += $3 } END { printf "%.12f", s }' bins)" "$(get P <total)" 1e-8
    awk 'NR > 1 { print $1 - high } { high = $2 }' bins | holds '$1 == 1'
    # A bin among the sampled modes, against its modes one by one.
    near "$(skysum --bins 40 all.lb | get m_low m_high P | awk '$1 == 150')" "150 158 $(spectrum vv.loop --modes 150:158 --tol 1e-7 --total | get P)" 1e-6
    near "$(skysum --cumulative all.lb | get m P | sed -n 2p)" "2 12.3985504904" 1e-6
}

@test "a smooth loop's total alone needs no modes, and is the same on any threads and in shards" {
    [[ $(total vv.loop --explain) == "route: closed-form"* ]]
    total burden --m 1 --n 1 --psi 2 --tol 1e-10 --explain | grep '^not closed-form: its rounding'
    [[ $(total burden --m 20 --n 21 --psi 1 --tol 1e-4 --explain) == "route: fit"* ]]
    total vv.loop --tol 1e-7 >total.tsv
    near "$(get P pdot_x pdot_y pdot_z <total.tsv)" "73.87618 0 -5.45807 -7.92144" 5e-6
    near "$(get Ldot_x Ldot_y Ldot_z <total.tsv)" "0 -4.113291 3.366039" 5e-7
    get P P_err <total.tsv | holds '$2 < 1e-7 * $1'

    same "total odd.loop --tol 1e-3 --threads 1" "total odd.loop --tol 1e-3 --threads 3"
    for shard in 1 2; do
        centers --modes all --total-only --tol 1e-3 --shard "$shard/2" odd.loop | integrate | assemble -o "$shard.lb"
    done
    same "total odd.loop --tol 1e-3 | grep -v '^#'" "skysum --total 2.lb 1.lb | grep -v '^#'"
    refuses 2 "total" "skysum --bins 1 1.lb 2.lb"
}

@test "curves that touch reach a tolerance below the integral's rounding, and the two routes agree" {
    unless_sanitized "long sums"
    loopgen turok --alpha 1/2 --phi pi/2 -o loop
    total loop --tol 1e-9 | get P P_err >tight
    total loop | get P P_err | paste - tight | holds '$4 < 1e-9 * $3 && abs($1 - $3) <= $2 + $4'
}

@test "a method that is asked for is used, even where only the total was planned" {
    unless_sanitized "long sums"
    centers --modes all --total-only --tol 1e-2 vv.loop | integrate --method multipoint | assemble -o flux.lb
    run --separate-stderr skysum --total flux.lb
    get P P_err <<<"$output" | holds 'abs($1 - 73.87618) > 1 && abs($1 - 73.87618) <= $2'
}

@test "a spectrum with a slow tail gets the exact total, and its bins add up to it" {
    unless_sanitized "long sums"
    loopgen burden --m 1 --n 1 --psi 1e-3 | centers --modes all --tol 3e-2 | integrate | assemble -o all.lb
    skysum --total all.lb | get P P_err >sum
    holds '$2 < 1e-4 * $1' <sum
    near "$(skysum --bins 1 all.lb | get P | awk '{ s += $1 } END { printf "%.12f", s }')" "$(cut -f 1 sum)" 1e-8

    # Far below m = psi^-3 it is the rotating rod, whose P_m goes as 1 / m.
    rod=$(spectrum burden --m 1 --n 1 --psi 0 --modes 3e4 --tol 1e-4 | get P)
    skysum --bins 1 all.lb | get m_low P P_err | awk '$1 == 1e4' | holds "abs(\$2 - 3e4 * $rod * log(10)) <= \$3"
}

@test "Burden's loop, and its copies on a lattice of modes" {
    near "$(total burden --m 1 --n 1 --psi pi/2 | get P)" 54.84135 5e-6
    # Two passes round both circles make the same loop, half the size and twice as massive.
    near "$(total burden --m 2 --n 2 --psi pi/2 | get P)" "$(calc '4 * 54.84135')" 2e-5
    spectrum burden --m 2 --n 3 --psi 1 --modes 1:7 | get m P | holds '($1 == 6) == ($2 > 0)'
}

@test "a loop with no cusp: its total is its low modes, and its faint modes are still right" {
    # Tangent curves that wave about the equator, one above the other, at the pace that closes each mover.
    for side in -1 1; do
        awk -v OFMT=%.17g -v lift="$side" 'BEGIN { n = 256
            for (j = 0; j < n; j++) { t[j] = 8 * atan2(1, 1) * j / n; h[j] = 0.5 * sin(2 * t[j]) + 0.06 * lift; up += sin(h[j]); wave += sin(h[j]) * sin(2 * t[j]) }
            for (j = 0; j < n; j++) { w = 1 - up / wave * sin(2 * t[j]); print x += w * cos(h[j]) * cos(t[j]), y += w * cos(h[j]) * sin(t[j]), z += w * sin(h[j]) } }' >"side$side"
    done
    loopgen samples --minus side-1 --plus side1 >loop
    [[ $(centers --cusps loop | get kind | sort -u) == pseudocusp ]]
    centers --modes all --tol 1e-4 loop | integrate | assemble -o all.lb
    skysum --total all.lb | get P P_err >sum
    skysum --cumulative all.lb | get m P | awk '$1 > 1e6' | holds "abs(\$2 - $(cut -f 1 sum)) < 1e-6"
    total loop --tol 1e-4 | get P P_err | paste - sum | holds 'abs($1 - $3) <= $2 + $4 && $2 < 1e-4 * $1'
    read -r theta phi < <(centers --cusps loop | get theta phi)
    centers --modes 1e7 --patch "$theta,$phi,0.002" --nside 1024 loop >sky
    compare --max-mrd 1e-9 <(integrate --method contour sky | assemble | tee faint) <(integrate sky | assemble)
    assemble --text faint | get power | holds '$1 < 1e-30'
}

@test "a cusp where a tangent curve crosses itself keeps its fringes at any mode" {
    unless_sanitized "long sums"
    for tol in 1e-4 1e-7; do spectrum vv --alpha 1/2 --phi pi/2 --modes 3e4,1e8 --tol $tol --power-only | get P P_err >$tol.tsv; done
    paste 1e-4.tsv 1e-7.tsv | holds 'abs($1 - $3) <= $2 && $4 < 1e-7 * $3'
}

@test "a sum that diverges says why, and a tolerance that is missed says so" {
    refuses 3 "diverges: the two tangent curves coincide" "total burden --m 1 --n 1 --psi 0"
    refuses 3 "diverges: minus segment 1 is parallel" "total gv --angle 0"
    run --separate-stderr -3 total random --harmonics 12 --tol 1e-12 --effort 0.001
    [[ $stderr == *"was not reached"* ]]
    refuses 3 "out of reach" "centers --modes 1 --tol 1e-16 vv.loop"
}

@test "the plain pipe names --total-only where the spectrum is far slower than the total" {
    unless_sanitized "long plans"
    loopgen random --harmonics 6 -o slow.loop
    centers --modes all slow.loop 2>notices >/dev/null
    [[ $(grep -c -e --total-only notices) == 1 ]]

    { centers --modes all vv.loop && centers --modes all --total-only slow.loop; } 2>notices >/dev/null
    [[ ! -s notices ]]
}
