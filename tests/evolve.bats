#!/usr/bin/env bats
# A loop's life under its own gravity, alone and in an ensemble.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

# A kinked loop that does not cross itself: the largest daughter of a random one.
make_kinked() {
    loopgen random --seed "${1:-2}" --segments 12 | fragment --into "family${1-}" | get energy_fraction file | sort -g | tail -n 1 |
        cut -f 2 | xargs -I {} cp {} "kinked${1-}.loop"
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

@test "a loop that crosses itself is cut, and each cut is reported" {
    run --separate-stderr bash -c 'loopgen random --seed 2 --segments 12 | evolve --segments 16 --history --lost 0.05'
    [[ $status == 0 ]]
    get cuts length <<<"$output" | holds "\$1 == $(grep -c 'crosses itself' <<<"$stderr") && \$1 > 0 && \$2 < 0.9"
}

@test "bad stages, a great loop and degenerate ones get a reason or a result" {
    make_kinked
    refuses 2 '\[0, 1\)' "evolve kinked.loop --lost 1"
    refuses 2 "out of order" "evolve kinked.loop --history --lost 0.3,0.1"
    refuses 2 "past the loop's life" "evolve kinked.loop --age 1e9yr --gmu 1e-7 --length 1pc"
    refuses 2 "seconds.*--segments" "loopgen random --segments 3000 | evolve --lost 0.1"
    for loop in "gv --angle 1" "burden --m 1 --n 1 --psi 0" "burden --m 1 --n 1 --psi pi"; do
        run --separate-stderr bash -c "loopgen $loop | timeout 100 evolve --segments 12 --history --lost 0.1"
        [[ $status == 0 && $output != *nan* || $status == [23] && -n $stderr ]]
    done
}

@test "a checkpoint resumes with the same bytes, and another job's is ignored" {
    make_kinked
    job=(evolve kinked.loop --segments 16 --lost "0,0.1,0.2" --into ages)
    "${job[@]}" >whole.tsv
    mkdir -p later && mv ages/lost-0.2.loop later/ && mkdir ages/lost-0.2.loop
    run -3 "${job[@]}" --checkpoint state
    rmdir ages/lost-0.2.loop && rm ages/lost-0.1.loop

    "${job[@]}" --checkpoint state | cmp - whole.tsv
    cmp ages/lost-0.2.loop later/lost-0.2.loop
    [[ ! -e ages/lost-0.1.loop ]]
    run --separate-stderr "${job[@]}" --no-reconnect --checkpoint state
    [[ $status == 0 && $stderr == *"no checkpoint of this job"* ]]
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
    plot ages/lost-0.1.loop ages/lost-0.loop --export stages -o ages.png
    grep -q 'label2 = "10' stages/plot.gp

    # Loops that were not evolved share one frame.
    plot vv.loop odd.loop --export together -o together.png
    grep -q "^kind = 'snapshot'" together/plot.gp
}
