#!/usr/bin/env bats
# Stated errors against the truth.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

# covered 'VALUE ERROR' TRUTH [ITS_ERROR]
covered() { holds "abs(\$1 - $2) <= \$2 + ${3:-0}" <<<"$1"; }

@test "errors of totals cover the truth on seeded loops" { "$LOOPBEAM_BUILD/unit/coverage" totals 40; }
@test "so do those of a smooth loop's integral, also where the tangent curves nearly touch" {
    unless_sanitized "long sums"
    "$LOOPBEAM_BUILD/unit/coverage" smooth 32
}
@test "so do those of an evolved loop, and they are not far too wide" {
    unless_sanitized "long evolutions"
    "$LOOPBEAM_BUILD/unit/evolution" 6 24 60
}
@test "errors of single modes cover the truth on every sky" { "$LOOPBEAM_BUILD/unit/coverage" modes 60; }

@test "skies that alias a mode's fringes say so in their errors" {
    unless_sanitized "long sums"
    covered "$(loopgen aco | sums --modes 98 --nside 32 | get P P_err)" 0.00816898079 1e-11
    covered "$(loopgen aco | sums --modes 202 --multiorder | get Ldot_z Ldot_err)" 1.92673022e-4 1e-12
    loopgen turok --alpha 0.6 --phi 0.3 -o loop
    covered "$(sums loop --modes 912 --multiorder | get P P_err)" 0.00501470759 1e-11
    covered "$(sums loop --modes 1601 | get P P_err)" 2.6026418789e-3 5e-14
    covered "$(spectrum turok --alpha 0.15 --phi -18pi/25 --modes 732 --tol 1e-4 | get P P_err)" 7.94626440e-3 1e-11
}

@test "nearly degenerate loops: a total, far bins, and a spectrum that jumps from mode to mode" {
    unless_sanitized "long sums"
    total gv --angle 1e-7 --tol 1e-2 | get P P_err | holds 'abs($1 - 553.96) <= $2 + 0.005 && $2 < 1e-2 * $1'

    loopgen gv --angle 0.01 | centers --modes all --tol 2e-3 | integrate | assemble -o all.lb
    skysum --bins 1 all.lb | get m_low P P_err >bins
    awk '$1 == 1e7' bins | holds 'abs($2 - 0.1015) <= $3 + 2e-4 && $3 < 0.1 * $2'
    awk '$1 == 1e11' bins | holds 'abs($2 - 2.09e-5) <= $3 + 1e-7 && $3 < 0.1 * $2'
    skysum --fraction 0.999 all.lb | get m_P m_P_low m_P_high | holds 'abs($1 / 6e6 - 1) < 0.2 && $2 < 6e6 && $3 > 6e6'

    covered "$(total vv --alpha 0.98 --phi 0.1 --tol 1e-3 --bins 200 | get m_low P P_err | awk '$1 == 286 { print $2, $3 }')" 0.18587855
}

@test "totals and decades of P and pdot match values sampled apart from loopbeam" {
    unless_sanitized "long sums"
    grep -v '^#' "$ROOT/tests/reference/totals.tsv" | tail -n +2 >reference
    [[ -s reference ]]
    while read -r -a loop; do
        loopgen "${loop[@]}" | centers --modes all --tol 3e-3 | integrate | assemble -o all.lb
        {
            skysum --total all.lb | get P pdot_x pdot_y pdot_z P_err pdot_err | sed 's/^/1\tinf\t/'
            skysum --bins 1 all.lb | get m_low m_high P pdot_x pdot_y pdot_z P_err pdot_err
        } >ours

        # Our eight columns, then the reference's.
        awk -F '\t' -v loop="${loop[*]}" 'NR == FNR { ours[$1 + 0, $2 == "inf"] = $0; next }
            $1 == loop { $1 = ""; print ours[$2 + 0, $3 == "inf"], $0 }' ours reference |
            holds 'NF == 16 && abs($3 - $11) <= $7 + 4 * $15 &&
                max(max(abs($4 - $12), abs($5 - $13)), abs($6 - $14)) <= $8 + 4 * $16'
    done < <(cut -f 1 reference | uniq)
}

@test "so do the totals alone, of 5 and 10 harmonics" {
    unless_sanitized "long sums"
    for harmonics in 5 10; do
        total random --seed 1 --harmonics $harmonics --tol 1e-4 | get P pdot_x pdot_y pdot_z P_err |
            paste - <(grep -P "harmonics $harmonics\t1\tinf" "$ROOT/tests/reference/totals.tsv" | cut -f 4-) |
            holds 'NF == 11 && $5 < 1e-4 * $1 && abs($1 - $6) <= $5 + 4 * $10 &&
                max(max(abs($2 - $7), abs($3 - $8)), abs($4 - $9)) <= $5 + 4 * $11'
    done
}

@test "a waveform's error holds next to a segment's own direction" {
    # The line of the aco loop lies along z. Turned, the same waveform is computed with other roundings.
    loopgen aco -o straight.loop
    loopgen aco --rotate 0,1,0,1 -o turned.loop
    for offset in 1e-3 1e-6 1e-9; do
        waveform --dir "$offset,0" --samples 16 --from 0.01 --errors straight.loop | get hplus hcross h_err >straight
        waveform --dir "$(calc "1 + $offset"),0" --samples 16 --from 0.01 --errors turned.loop | get hplus hcross h_err >turned
        paste straight turned | holds 'sqrt(($1 - $4)^2 + ($2 - $5)^2) <= $3 + $6 && $6 < 1e-3'
    done
}
