#!/usr/bin/env bats
# Self-intersections, daughters and ensembles.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "crossings match those found apart from loopbeam, and there are no others" {
    grep -v '^#' "$ROOT/tests/reference/crossings.tsv" | tail -n +2 >reference
    [[ -s reference ]]
    while read -r -a loop; do
        near "$(loopgen "${loop[@]}" | fragment --list | get t length_fraction | awk '$2 >= 0.004')" \
            "$(awk -F '\t' -v loop="${loop[*]}" '$1 == loop { print $2, $3 }' reference)" 1e-8
    done < <(cut -f 1 reference | uniq)
}

@test "the paper's loops do not cross themselves, and stay whole" {
    loopgen turok --alpha 1/5 --phi -pi/2 -o turok.loop
    for loop in vv turok; do
        fragment $loop.loop >crossings
        [[ $(grep -c -v '^#' crossings) == 1 ]]
        fragment --into $loop $loop.loop | get energy_fraction | holds '$1 == 1 && NR == 1'
    done
    near "$(sums --modes 2 vv/*.loop | get P)" 7.534406326 1e-8
}

@test "daughters conserve energy and momentum, and none crosses itself" { "$LOOPBEAM_BUILD/unit/daughters"; }

@test "energy that is dropped is reported, and a smooth loop's polygon is announced" {
    loopgen random --harmonics 5 | fragment --into daughters --min-fraction 0.05 >table 2>notices
    grep -q polygon notices
    dropped=$(sed -n 's/^# dropped-energy: //p' table)
    get energy_fraction <table | holds '$1 >= 0.05'
    get energy_fraction <table | awk '{ s += $1 } END { printf "%.15f\n", s }' | holds "abs(\$1 + $dropped - 1) < 1e-10 && $dropped > 0"
    [[ $(get file <table) == "$(ls daughters/*.loop)" ]]
}

@test "degenerate loops get a reason" {
    refuses 3 "degenerate: near t = 0.5" "loopgen burden --m 1 --n 1 --psi pi | fragment"
}

@test "an ensemble has each loop's total and their mean spectrum, and leaves out a bad file by name" {
    for seed in 1 2 3; do loopgen random --segments 5 --seed $seed -o "loop $seed"; done
    echo nonsense >bad
    run --separate-stderr -2 ensemble loop* bad --tol 3e-2 -o each.tsv --spectrum mean.tsv
    [[ $stderr == *"left out bad"* ]]

    for seed in 1 2 3; do total "loop $seed" --tol 3e-2 | get P Ldot_z; done >alone
    near "$(get P Ldot_z <each.tsv)" "$(<alone)" 0
    near "$(get P <mean.tsv | awk '{ s += $1 } END { printf "%.12f", s }')" "$(awk '{ s += $1 / 3 } END { printf "%.12f", s }' alone)" 1e-9

    scatter=$(for seed in 1 2 3; do spectrum "loop $seed" --modes 1 | get P; done |
        awk '{ s += $1; q += $1^2 } END { print sqrt((q - s^2 / 3) / 2) }')
    near "$(get P_scatter <mean.tsv | head -n 1)" "$scatter" 0.05

    plot each.tsv --export histogram -o histogram.png
    [[ $(drawn histogram 1 | awk 'NR % 2 == 0 { loops += $2 } END { print loops }') == "$(get P <each.tsv | wc -l)" ]]
    plot mean.tsv --export mean -o mean.svg
    near "$(drawn mean 1 | head -n 1)" "1 $(get P <mean.tsv | head -n 1)" 1e-9

    # Each string ends where it starts.
    plot "loop 1" --export string -o string.png
    for time in 1 2 3 4; do [[ $(drawn string $time | head -n 1) == "$(drawn string $time | tail -n 1)" ]]; done
    coloured histogram.png 0.002
    coloured string.png 0.005
}

@test "an ensemble resumes with what is missing, and takes loopgen's changes" {
    for seed in 1 2; do loopgen random --segments 8 --seed $seed -o $seed.loop; done
    job=(1.loop 2.loop --smooth 0.05 --modes 1:3 -o each.tsv)
    ensemble "${job[@]}"
    near "$(get P <each.tsv | tail -n 1)" "$(spectrum 2.loop --smooth 0.05 --modes 1:3 --total | get P)" 0.05

    mv each.tsv first.tsv
    rm each.tsv.work/2.done
    kept=$(stat -c '%i %y' each.tsv.work/1.done)
    ensemble "${job[@]}"
    cmp first.tsv each.tsv
    [[ $(stat -c '%i %y' each.tsv.work/1.done) == "$kept" ]]
}
