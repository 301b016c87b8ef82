#!/usr/bin/env bats
# A loop's life under its own gravity, alone and in an ensemble.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

# A kinked loop that does not cross itself: the largest daughter of a random one.
make_kinked() {
    loopgen random --seed "${1:-2}" --segments 12 | fragment --into "family${1-}" >daughters.tsv
    cp "$(get energy_fraction file <daughters.tsv | sort -g | tail -n 1 | cut -f 2)" "kinked${1-}.loop"
}

@test "the force and a kept polygon's life match those found apart from loopbeam" {
    near "$(loopgen random --seed 3 --segments 5 | evolve --rates | get dt dx dy dz)" "$(get dt dx dy dz <"$ROOT/tests/reference/rates.tsv")" 1e-3

    loopgen random --seed 2 --segments 12 | evolve --keep-segments --no-reconnect --history --lost 0.1,0.3,0.5 >history.tsv
    for column in P oscillations age; do
        paste <(get "$column" <history.tsv) <(get "$column" <"$ROOT/tests/reference/evolution.tsv") | holds 'abs($1 / $2 - 1) < 1e-3'
    done
    near "$(get vx vy vz <history.tsv)" "$(get vx vy vz <"$ROOT/tests/reference/evolution.tsv")" 1e-3
}

@test "the Allen-Casper-Ottewill loop keeps its power, and its circle turns at Anderson's rate" {
    unless_sanitized "a long evolution"
    run --separate-stderr bash -c 'loopgen aco | evolve --segments 48 --into ages --lost 0,0.1,0.5 -o history.tsv'
    [[ $status == 0 && $stderr == *polygon* ]]
    get P P_err cuts <history.tsv | holds 'abs($1 - 39.0025) <= $2 && $2 < 0.06 * $1 && $3 == 0'

    loopgen aco | evolve --segments 64 --rates >rates.tsv
    awk '$1 == "plus" { print sqrt($4^2 + $5^2 + $6^2 - $3^2) }' rates.tsv | holds 'abs($1 - 38.92) < 0.05'
}

@test "an evolved loop is an ordinary one: it has its stated P, and does not cross itself" {
    make_kinked
    evolve kinked.loop --segments 24 --into ages --lost 0.3 >history.tsv
    P=$(get P <history.tsv)
    centers --modes 1:1e9 --band --tol 1e-2 ages/lost-0.3.loop | integrate | assemble | skysum | get P P_err | holds "abs(\$1 - $P) <= \$2"
    [[ -z $(fragment --min-fraction 0.01 ages/lost-0.3.loop | get t) ]]
    same "evolve kinked.loop --segments 16 --lost 0.1 --threads 1" "evolve kinked.loop --segments 16 --lost 0.1 --threads 3"
}

@test "two runs in turn, a turned copy, a finer mesh and the same age agree within P_err" {
    unless_sanitized "long evolutions"
    make_kinked
    life() { evolve --no-reconnect --segments 24 "$@"; }
    read -r P error age < <(life kinked.loop --history --lost 0.44 | get P P_err age)
    near "$(life kinked.loop --lost 0.3 | life --history --lost 0.2 | get P)" "$P" "$error"
    near "$(loopgen file kinked.loop --rotate 1,2,3,1 | life --history --lost 0.44 | get P)" "$P" "$error"
    near "$(evolve kinked.loop --no-reconnect --segments 48 --history --lost 0.44 | get P)" "$P" "$error"
    near "$(life kinked.loop --history --age "$(calc "$age / 1e-6")s" --gmu 1e-6 --length 299792458m | get lost)" 0.44 3e-3
}

@test "a loop that crosses itself is cut as fragment cuts it, with the length and the recoil of the larger piece" {
    # This one has a single crossing.
    for seed in $(seq 40); do
        loopgen random --seed "$seed" --segments 6 -o crossing.loop
        rm -rf pieces
        fragment crossing.loop --into pieces | get energy_fraction vx vy vz | sort -g >daughters
        [[ $(wc -l <daughters) != 2 ]] || break
    done
    read -r energy vx vy vz < <(tail -n 1 daughters)
    echo "$vx $vy $vz" | holds '$1^2 + $2^2 + $3^2 > 1e-3'

    run --separate-stderr -0 evolve crossing.loop --history --lost 0
    [[ $(grep -c 'crosses itself' <<<"$stderr") == 1 ]]
    near "$(get cuts length vx vy vz rocket_x rocket_y rocket_z <<<"$output")" "1 $(calc "$energy * sqrt(1 - ($vx)^2 - ($vy)^2 - ($vz)^2)") $vx $vy $vz 0 0 0" 1e-9
}

@test "the stages that are asked for change neither the cuts nor P" {
    make_kinked
    life() { evolve kinked.loop --segments 16 --history --lost "$1" 2>"$2" | tail -n 1; }
    [[ $(life 0.1 few) == "$(life "$(seq -s , 0.002 0.002 0.1)" many)" ]]
    grep -q 'crosses itself' few
    cmp few many

    # The loop is whole until the first cut, and would cross itself just after it.
    cut=$(sed -n '1s/.*lost = \([^ ]*\) .*/\1/p' few)
    crossings() { evolve kinked.loop --segments 16 --no-reconnect --lost "$(calc "$cut * $1")" | fragment --min-fraction 0.005 | get t | wc -l; }
    [[ $(crossings 0.98) == 0 && $(crossings 1.02) != 0 ]]
}

@test "dozens of small cuts neither swell the errors nor flood the notices" {
    loopgen random --segments 16 --seed 3 | fragment --into family --min-fraction 0.05 >daughters.tsv
    run --separate-stderr -0 evolve family/daughter-0006.loop --segments 24 --history --lost 0.7
    get cuts P P_err <<<"$output" | holds '$1 > 30 && $3 < 0.06 * $2 && $3 > abs($2 - 46.62)' # P with 64 segments
    (($(wc -l <<<"$stderr") < 15))
    [[ $stderr == *"get no notice"* ]]
}

@test "momentum and angular momentum balance along a history" {
    unless_sanitized "long evolutions"
    make_kinked
    evolve kinked.loop --segments 64 --no-reconnect --history --lost 0,0.001,0.1,0.101 -o history.tsv
    get P rocket_x rocket_y rocket_z pdot_x pdot_y pdot_z vx <history.tsv | sed -n 2p |
        holds 'sqrt(($2 + 1e-3 * $5 / $1)^2 + ($3 + 1e-3 * $6 / $1)^2 + ($4 + 1e-3 * $7 / $1)^2) < 0.05 * sqrt($2^2 + $3^2 + $4^2) && $8 == $2'

    # dJ / d(-ln l) = 2 J - Ldot / P
    get lost P Jx Jy Jz Ldot_x Ldot_y Ldot_z <history.tsv | tail -n 2 | paste -s | awk '{
        for (i = 0; i < 3; i++) {
            miss += (($(11 + i) - $(3 + i)) / log((1 - $1) / (1 - $9)) - 2 * $(3 + i) + $(6 + i) / $2)^2
            size += ($(6 + i) / $2)^2
        }
        print sqrt(miss / size) }' | holds '$1 < 0.03'

    # The rotating rod has the most that a loop can have.
    loopgen burden --m 1 --n 1 --psi 0.2 | evolve --history --lost 0 --no-reconnect | get Jx Jy Jz |
        holds "abs(sqrt(\$1^2 + \$2^2 + \$3^2) / $(calc 'cos(0.1) / (4 * pi)') - 1) < 2e-3"
}

@test "the first step is covered, from a smooth loop or from a polygon with short segments" {
    covers() { get P P_err | holds "abs(\$1 - $1) <= \$2 && \$2 < $2 * \$1"; }
    first() { evolve --history --no-reconnect --lost "$1"; }
    loopgen vv --alpha 0.4 --phi 0.1 | first 0 | covers 66.89799 0.05
    loopgen turok --alpha 0.2 --phi 0.7 | first 0 | covers 77.79044 0.06
    loopgen burden --m 1 --n 2 --psi 1 | first 0 | covers 91.13404 0.03

    for seed in 1 2 3; do
        loopgen random --segments 20 --decades 6 --seed $seed -o loop
        kept=$(evolve loop --keep-segments --no-reconnect --history --lost 1e-7 | get P)
        first 1e-7 <loop | covers "$kept" 0.01
    done
}

@test "bad stages and a great loop are refused, with a mesh that would do" {
    make_kinked
    refuses 2 '\[0, 1\)' "evolve kinked.loop --lost 1"
    refuses 2 "out of order" "evolve kinked.loop --history --lost 0.3,0.1"
    refuses 2 "past the loop's life" "evolve kinked.loop --age 1e9yr --gmu 1e-7 --length 1pc"
    refuses 2 "seconds.*--segments [0-9]+ or fewer" "loopgen random --segments 6000 | evolve --lost 0.1 --no-reconnect"
}

@test "a planar loop stays in its plane, and those whose sums diverge are refused" {
    loopgen gv --angle 1 | evolve --segments 12 --no-reconnect --history --lost 0,0.1 >history.tsv
    near "$(get P <history.tsv | head -n 1)" "$(total gv --angle 1 | get P)" 1e-5
    get P vx vy vz <history.tsv | holds '$1 > 39 && $1 < 60 && $2^2 + $3^2 + $4^2 < 1e-6'
    for psi in 0 pi; do
        run --separate-stderr bash -c "loopgen burden --m 1 --n 1 --psi $psi | timeout 100 evolve --segments 12 --history --lost 0.1"
        [[ $status == [23] && $stderr =~ diverges|speed\ of\ light ]]
    done
}

@test "a checkpoint resumes with the same bytes and files, and another job's is ignored" {
    make_kinked
    job=(evolve kinked.loop --segments 16 --lost "0,0.1,0.2" --into ages)
    "${job[@]}" >whole.tsv
    mv ages whole && mkdir -p ages/lost-0.2.loop
    run -3 "${job[@]}" --checkpoint state
    rm -r ages
    evolve odd.loop --segments 8 --lost 0 --into ages

    run --separate-stderr -0 "${job[@]}" --checkpoint state
    [[ $output == "$(<whole.tsv)" && $stderr != *crosses* ]]
    diff -r ages whole
    run --separate-stderr -0 "${job[@]}" --no-reconnect --checkpoint state
    [[ $stderr == *"no checkpoint of this job"* ]]
}

@test "a file that is no checkpoint is left alone, and one of version 0.2.0 starts the job again" {
    make_kinked
    cp kinked.loop kept
    refuses 2 "is no checkpoint" "evolve kinked.loop --history --lost 0,0.01 --segments 12 --checkpoint kinked.loop"
    cmp kinked.loop kept

    cp "$ROOT/tests/releases/40ac937/checkpoint" state
    run --separate-stderr -0 evolve kinked.loop --history --lost 0,0.01 --segments 12 --checkpoint state
    [[ $stderr == *"starts from the beginning"* ]]
}

@test "a tool that reads an evolved loop says whose its highest modes are" {
    make_kinked
    evolve kinked.loop --segments 12 --lost 0.01 -o old.loop
    for command in "centers --modes 1e6 --dir 1,1" "waveform --dir 1,1 --samples 8" "snr --detector lisa --gmu 1e-12 --length 1pc --distance 1kpc --dir 1,1"; do
        # shellcheck disable=SC2086
        $command old.loop 2>notices >/dev/null
        grep -q mesh notices
    done
}

@test "an ensemble passes on evolve's options and a translation, and its errors hold the scatter and the mesh" {
    for seed in 2 4; do loopgen random --segments 6 --seed $seed -o $seed.loop; done
    options=(--lost "0,0.02" --segments 12 --no-reconnect --tol 1e-2)
    ensemble 2.loop 4.loop "${options[@]}" --translate 5,0,0 --bins 1 -o each.tsv --spectrum mean.tsv --spectra all.tsv
    get cuts <each.tsv | holds '$1 == 0'
    [[ $(evolve 2.loop --history --lost 0 | get cuts) != 0 ]]
    near "$(get Ldot_x Ldot_y Ldot_z <each.tsv | head -n 1)" "$(total 2.loop --translate 5,0,0 | get Ldot_x Ldot_y Ldot_z)" 1e-5

    get P_err P_scatter P_numerical_err P_mesh_err <mean.tsv | holds 'abs($1 - $2 / sqrt(2) - $3 - $4) < 1e-9 * $1 && $2 > 0'
    get lost m_low P P_mesh_err <mean.tsv | awk '$1 > 0 && $2 <= 1e4 { print $4 / $3, before + 0; before = $4 / $3 }' | holds '$1 > 1.3 * $2'

    # Each loop's own spectra add up to its rows, and plot draws their mean.
    near "$(get file lost P <all.tsv | awk '$1 == "4.loop" && $2 > 0 { P += $3 } END { printf "%.12g", P }')" "$(get P <each.tsv | tail -n 1)" 1e-6
    plot all.tsv --export all -o all.png
    plot mean.tsv --export mean -o mean.png
    near "$(drawn all 2)" "$(drawn mean 2)" 1e-9
    run --separate-stderr -0 background mean.tsv --gmu 1e-10 --freq 1
    [[ $stderr == *--spectra* ]]
}

@test "an ensemble's stages have evolve's rows, and spectra that add up to their mean P" {
    make_kinked 2
    make_kinked 3
    echo junk >bad.loop
    printf '%s\r\n' kinked2.loop bad.loop "" kinked3.loop >list
    run -2 --separate-stderr ensemble --files list --lost 0,0.2 --segments 16 --tol 1e-2 --bins 2 -o each.tsv --spectrum aging.tsv
    [[ $stderr == *"left out bad.loop"* ]]
    near "$(get P lost age <each.tsv | head -n 2)" "$(evolve kinked2.loop --history --lost 0,0.2 --segments 16 --tol 1e-2 | get P lost age)" 1e-6

    for lost in 0 0.2; do
        mean=$(get lost P <each.tsv | awk -v lost="$lost" '$1 == lost { P += $2 / 2 } END { printf "%.12g", P }')
        near "$(get lost P <aging.tsv | awk -v lost="$lost" '$1 == lost { P += $2 } END { printf "%.12g", P }')" "$mean" 1e-6
    done
    get lost P_err P_mesh_err <aging.tsv | holds '$2 >= $3 && ($1 == 0) == ($3 == 0)'
    background aging.tsv --gmu 1e-10 --freq 100 | get Omega_h2 | holds '$1 > 1e-10 && $1 < 4e-10'

    plot aging.tsv --export spectra -o 1.png
    plot each.tsv --export powers -o 2.png
    [[ $(grep -c radiated spectra/data) == 2 && $(grep -c radiated powers/data) == 2 ]]
    refuses 2 "out of order" "ensemble kinked2.loop --lost 0.2,0.1"
}

@test "an ensemble that found only totals goes on to the spectrum when it is asked for" {
    make_kinked
    echo kinked.loop | ensemble --files - --tol 1e-2 -o each.tsv
    ensemble kinked.loop --tol 1e-2 -o each.tsv --spectrum mean.tsv
    near "$(get P <mean.tsv | awk '{ P += $1 } END { printf "%.12g", P }')" "$(get P <each.tsv)" 1e-6
}

@test "plot draws a history, and a loop at its ages in their order" {
    make_kinked
    evolve kinked.loop --segments 16 --lost 0,0.1 --into ages | plot --export history -o history.pdf
    grep -q 'length radiated' history/plot.gp
    evolve kinked.loop --segments 16 --lost 0,0.1 --history -o history.tsv
    plot history.tsv --column rocket --export rocket -o rocket.png
    near "$(drawn rocket 1)" "$(get lost rocket_x rocket_y rocket_z <history.tsv | awk '{ print 100 * $1, sqrt($2^2 + $3^2 + $4^2) }')" 1e-6
    refuses 2 "no column 'spin'" "plot history.tsv --column spin -o spin.png"
    plot ages/lost-0.1.loop ages/lost-0.loop --export stages -o ages.png
    grep -q 'label2 = "10' stages/plot.gp

    # Loops that were not evolved share one frame.
    plot vv.loop odd.loop --export together -o together.png
    grep -q "^kind = 'snapshot'" together/plot.gp
}
