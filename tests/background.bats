#!/usr/bin/env bats
# The stochastic background.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "both models match values integrated apart from loopbeam" {
    printf 'm P\n1 50\n' >first
    grep -v '^#' "$ROOT/tests/reference/background.tsv" | tail -n +2 >reference
    [[ -s reference ]]
    while read -r model spectrum gmu; do
        awk -v key="$model $spectrum $gmu" '$1 " " $2 " " $3 == key { print $4, $5 }' reference >expected
        source=(--power-law "$spectrum" --gamma 50)
        [[ $spectrum != first ]] || source=(first)

        background "${source[@]}" --model "$model" --gmu "$gmu" --freq "$(cut -d ' ' -f 1 expected | paste -s -d ,)" |
            get Omega_h2 | paste - expected | holds 'abs($1 / $3 - 1) < 1e-5'
    done < <(cut -f 1-3 reference | uniq)
}

@test "the radiation era's plateau has its closed form, and hc follows from Omega" {
    for model in "bos 0.52 / 2^1.5" "vos 0.17088"; do
        plateau=$(calc "128 * pi / 9 * ${model#* } * 9.2188e-5 * sqrt(1e-13 / 40) * 0.674^2")
        background --power-law 2 --gamma 40 --model "${model%% *}" --fixed-dof --gmu 1e-13 --freq 1e9 | get f Omega_h2 hc |
            holds "abs(\$2 / $plateau - 1) < 1e-4 && abs(\$3 * \$1 / sqrt(\$2) / 1.26331e-18 - 1) < 1e-4"
    done
}

@test "ten bins to a decade are as good as a hundred, and a spectrum's errors come through" {
    loopgen random --segments 6 | centers --modes all --tol 1e-2 | integrate | assemble -o all.lb
    omega() { background --gmu 1e-10 --freq 1e-10:1e3:log14 | get Omega_h2 Omega_h2_err; }
    skysum --bins 10 all.lb | omega >coarse
    skysum --bins 100 all.lb | omega | paste coarse - | holds 'abs($1 / $3 - 1) < 1e-3 && $2 > 1e-4 * $1 && $2 < 0.1 * $1'
}

@test "a table that stops short of the modes that matter is warned of" {
    spectrum vv.loop --modes 1:20 -o short.tsv
    run --separate-stderr -0 background short.tsv --gmu 1e-10 --freq 1e-3
    [[ $stderr == *"m = 20"* ]]
    printf 'm P\n1 5\n2 -1\n' >negative
    refuses 2 "negative" "background negative --gmu 1e-10"
}

@test "PTArcade's table is on even grids, and the model file returns the background" {
    background --power-law 4/3 --ptarcade model
    [[ $(head -n 1 model/loopbeam.dat) == "log10_Gmu f spectrum" ]]

    # All that the model takes from PTArcade is its way to name a prior.
    mkdir ptarcade
    echo 'def prior(*arguments): return arguments' >ptarcade/models_utils.py
    PYTHONPATH=.:model "$PYTHON" - >omega <<'END'
import numpy as np
import loopbeam_model as model

table = np.loadtxt("model/loopbeam.dat", skiprows=1)
assert table[0, 0] == table[1, 0] and table[1, 1] > table[0, 1]
for grid in np.unique(table[:, 0]), np.unique(table[:, 1]):
    assert np.allclose(np.diff(grid), grid[1] - grid[0])
assert list(model.parameters) == ["log10_Gmu"]
print(model.spectrum(np.array([3e-9]), -10.13)[0])
END
    background --power-law 4/3 --gmu "$(calc '10^-10.13')" --freq 3e-9 | get Omega_h2 | paste - omega | holds 'abs($1 / $2 - 1) < 5e-3'
}

@test "backgrounds are drawn as curves with a legend" {
    background --power-law 4/3 --gmu 1e-10 -o cusps.tsv
    background --power-law 5/3 --gmu 1e-10 -o kinks.tsv
    plot cusps.tsv kinks.tsv --range 1e-9:1e3 -o omega.svg
    grep -q cusps omega.svg
    grep -q kinks omega.svg
}

@test "an open last bin is spread by the spectrum's own law" {
    # The sums of m^(-4/3) and m^(-5/3) are Riemann's zeta function.
    for law in "4/3 3.6009377504588622" "5/3 2.1235229688575830"; do
        read -r exponent zeta <<<"$law"
        awk "BEGIN { print \"m_low m_high P\"; rest = $zeta
            for (m = 1; m < 100; m++) { printf \"%d %d %.17g\\n\", m, m, m^(-$exponent); rest -= m^(-$exponent) }
            printf \"100 inf %.17g\\n\", rest }" >table
        background table --gmu 1e-10 --freq 1e-8:1:log5 | get Omega_h2 >ours
        background --power-law "$exponent" --gamma "$zeta" --gmu 1e-10 --freq 1e-8:1:log5 | get Omega_h2 >law
        paste ours law | holds 'abs($1 / $2 - 1) < 1e-4'
    done
}

@test "the error covers a table that ends early, is open, or holds only some modes" {
    "$LOOPBEAM_BUILD/unit/background" 10
    background "$ROOT/tests/faults/bins_open_from_100.tsv" --gmu 1e-10 --freq 1e-4 | get Omega_h2 Omega_h2_err |
        holds 'abs($1 - 3.774e-10) <= $2 && $2 < $1'

    # Twenty modes of a power law, whose rest is known.
    seq 20 | awk '{ print $1, 50 / 3.6009377504588622 * $1^(-4 / 3) }' >short
    background short --gmu 1e-10 --freq 1e-9:1e2:log12 | get Omega_h2 Omega_h2_err >ours
    background --power-law 4/3 --gamma 50 --gmu 1e-10 --freq 1e-9:1e2:log12 | get Omega_h2 | paste ours - | holds 'abs($1 - $3) <= $2'
}

@test "bins that hold only some of their modes are refused, from skysum or from ensemble" {
    refuses 2 "only 8 of the modes" "background '$ROOT/tests/faults/bins_of_sampled_modes.tsv' --gmu 1e-10"
    ensemble vv.loop odd.loop --modes 1,3,10 --spectrum mean.tsv >/dev/null
    refuses 2 "only 3 of the modes" "background mean.tsv --gmu 1e-10"
}

@test "loops that age match values integrated apart from loopbeam" {
    grep -v '^#' "$ROOT/tests/reference/aging_background.tsv" | tail -n +2 | cut -f 4 >expected
    for model in bos vos; do
        background "$ROOT/tests/reference/aging_spectrum.tsv" --model $model --gmu 1e-8,1e-11,1e-16 --freq 1e-10,1e-8,1e-6,1e-3,100 | get Omega_h2
    done | paste - expected | holds 'NF == 2 && abs($1 / $2 - 1) < 5e-4'
}

@test "stages that are alike give one spectrum's result, and the plateau has its closed form" {
    printf 'm P P_err\n1 30 1\n2 12 0.5\n' >one
    printf 'lost m P P_err\n0.4 1 30 1\n0.4 2 12 0.5\n0 1 30 1\n0 2 12 0.5\n' >alike
    omega() { background --gmu 1e-7,1e-12 --freq 1e-9:1e3:log7 | get Omega_h2 Omega_h2_err; }
    for table in one alike; do
        omega <$table >$table.omega
        sed 's/ [^ ]*$//' $table | omega >$table.exact
    done
    paste one.exact alike.exact | holds 'abs($1 / $3 - 1) < 1e-4 && abs($2 / $4 - 1) < 1e-2'

    # Two stages may err in opposite ways, which one cannot.
    paste one.omega alike.omega | holds 'abs($1 / $3 - 1) < 1e-4 && $4 > 0.99 * $2 && $4 < 1.1 * $2'

    # Gamma falls in a line from 100 to 40, by half the length lost. The plateau goes as (3/2) times the mean root of tau.
    printf 'lost m P\n0 1 100\n0.5 1 40\n' >falling
    mean=$(awk 'BEGIN { for (i = 0.5; i < 1e5; i++) { x = i / 1e5
        sum += sqrt(x < 0.5 ? -log(1 - 1.2 * x) / 120 : -log(0.4) / 120 + (x - 0.5) / 40) }; printf "%.12g", sum / 1e5 }')
    background falling --fixed-dof --gmu 1e-13 --freq 1e9 | get Omega_h2 |
        holds "abs(\$1 / $(calc "128 * pi / 9 * 0.52 / 2^1.5 * 9.2188e-5 * sqrt(1e-13) * 1.5 * $mean * 0.674^2") - 1) < 5e-4"
}

@test "stages that cannot be a life are named" {
    printf 'lost m P\n0.1 1 50\n0.3 1 40\n' >late
    refuses 2 "add the stage 0" "background late --gmu 1e-10"
    printf 'lost m P\n0 1 50\n0.3 1 40\n0.3 1 41\n' >repeated
    refuses 2 "lost = 0.3: mode 1 is in two rows" "background repeated --gmu 1e-10"
    printf 'lost m P\n0 1 50\n30 1 40\n' >percent
    refuses 2 "lost = 30" "background percent --gmu 1e-10"
}

@test "metastable strings match values integrated apart from loopbeam, also where the loops have stages" {
    grep -v '^#' "$ROOT/tests/reference/metastable.tsv" | tail -n +2 >reference
    [[ -s reference ]]
    while read -r model gmu root_kappa f expected; do
        background --power-law 4/3 --model "$model" --gmu "$gmu" --metastable "$root_kappa" --freq "$f" | get Omega_h2 | holds "abs(\$1 / $expected - 1) < 3e-3"
    done <reference

    printf 'm P\n1 50\n' >one
    printf 'lost m P\n0 1 50\n0.4 1 50\n' >alike
    # At low tensions the loops that are heard have lost next to nothing when they break.
    for table in one alike; do
        background $table --gmu 1e-7,1e-10,1e-13,1e-17 --metastable 8 --freq 1e-10:1e-6:log13 | get Omega_h2 >$table.omega
    done
    paste one.omega alike.omega | holds 'abs($1 / $2 - 1) < 5e-4'
}

@test "a stage that follows the birth by next to nothing leaves the error a number" {
    printf 'lost m P P_err\n0 1 100 5\n1e-323 1 50 2\n' | background --gmu 1e-10 --freq 1e-8 | get Omega_h2_err >error
    grep -q '^[1-9]' error
}

@test "superstrings scale the background, the plateau goes as the root of the loops' size, and models have their own names" {
    omega() { background --power-law 2 --fixed-dof --gmu 1e-13 --freq 1e9 "$@" | get Omega_h2; }
    echo "$(omega) $(omega --reconnection 0.01)" | holds 'abs($2 / $1 - 100) < 1e-6'
    echo "$(omega --model vos) $(omega --model vos --loop-size 0.001)" | holds 'abs($2 / $1 - 0.1) < 1e-4'
    refuses 2 "vos" "background --power-law 2 --gmu 1e-13 --loop-size 0.01"

    small=(--gmu 1e-11:1e-10:log3 --freq 1e-9:1e-8:log3)
    background --power-law 4/3 "${small[@]}" --ptarcade a
    background --power-law 5/3 "${small[@]}" --ptarcade b
    background --power-law 4/3 "${small[@]}" --reconnection 0.1 --ptarcade c
    [[ $(grep -h '^name = ' {a,b,c}/loopbeam_model.py | sort -u | wc -l) == 3 ]]
}

@test "a population's background is the mean of its loops' own, with their standard error" {
    awk 'BEGIN { print "file lost m_low m_high P P_err"
        for (loop = 1; loop <= 40; loop++) for (stage = 0; stage < 3; stage++) for (m = 1; m <= 4; m++)
            print "loop" loop, stage / 4, m, m, (30 + (loop * loop * 37 % 170) * exp(-stage * (1 + loop % 3) / 2)) * m^(-1 - loop % 5 / 4), 0 }' >staged
    awk 'NR == 1 || $2 == 0 { $2 = ""; print }' staged >plain
    grid=(--gmu "1e-10,1e-15" --freq 3e-9:3e-1:log5)

    for table in staged plain; do
        for loop in $(seq 40); do
            awk -v name="loop$loop" 'NR == 1 || $1 == name' $table | background "${grid[@]}" 2>/dev/null | get Omega_h2
        done | awk '{ at = (NR - 1) % 10; sum[at] += $1; squares[at] += $1^2 }
            END { for (at = 0; at < 10; at++) printf "%.9g %.9g\n", sum[at] / 40, sqrt((squares[at] - sum[at]^2 / 40) / 39 / 40) }' >expected
        background $table "${grid[@]}" | get Omega_h2 Omega_h2_sigma Omega_h2_err | paste - expected |
            holds 'abs($1 / $4 - 1) < 5e-3 && abs($2 / $5 - 1) < 0.05 && $3 >= 3 * $2'
    done
}

@test "the spread between stages is in the error" {
    # Gamma falls quickly at first. Two stages draw it as a line.
    life() { awk -v stages="$1" 'BEGIN { print "lost m P"; for (i = 0; i <= stages; i++) print 0.6 * i / stages, 1, 45 + 100 * exp(-4.8 * i / stages) }'; }
    omega() { life "$1" | background --gmu 1e-10 --freq 1e-8:1e-2:log4 | get Omega_h2 Omega_h2_err; }
    paste <(omega 2) <(omega 24) | holds 'abs($1 - $3) > 2e-3 * $3 && abs($1 - $3) <= $2'
}

@test "an error of the first stage's Gamma reaches the loops of later stages, whose age it sets" {
    life() { printf 'lost m_low m_high P P_err\n'; printf '%s 1 1 %s %s\n%s 2 inf 0 0\n' 0 "$1" "$2" 0 0.1 50 0 0.1 0.7 50 0 0.7; }
    omega() { life "$@" | background --gmu 1e-10 --freq 1e-10:1e-2:log5 | get Omega_h2 Omega_h2_err; }
    omega 20 4 >stated
    omega 16 0 | paste stated - | holds 'abs($1 - $3) <= $2 && $2 < 2 * abs($1 - $3)'
}

@test "the error of seeded lives covers the worst signs of their stages' errors, and is tight" {
    "$LOOPBEAM_BUILD/unit/stage_errors" 10 >verdict
    grep -q ': 0 of [0-9]* errors miss' verdict
}

@test "so does that of a stage's Gamma_err, across the peak" {
    life() { printf 'lost m_low m_high P Gamma_err\n0 1 1 %s %s\n0 2 inf 0 %s\n0.05 1 1 60 0\n0.05 2 inf 0 0\n' "$1" "$2" "$2"; }
    omega() { life "$@" | background --gmu 1e-10 --freq 1e-9:1e-6:log31 | get Omega_h2 Omega_h2_err; }
    omega 150 12 >stated
    omega 138 0 >lower
    omega 162 0 >higher
    paste stated lower higher | awk '{ print $1, $2, ($3 - $1)^2, ($5 - $1)^2 }' |
        holds 'sqrt(max($3, $4)) <= $2 && $2 < 2 * sqrt(max($3, $4)) + 2e-3 * $1'
}

@test "a wide error of modes that are not heard counts only as far as the other errors allow" {
    # life P1 ITS_ERROR P_HIGH ITS_ERROR GAMMA_ERR
    life() {
        echo lost m_low m_high P P_err Gamma_err
        for lost in 0 0.3; do printf '%s\n' "$lost 1 1 $1 $2 $5" "$lost 2 999999999 0 0 $5" "$lost 1e9 1e9 $3 $4 $5" "$lost 1000000001 inf 0 0 $5"; done
    }
    omega() { life "$@" | background --gmu 1e-10 --freq 1e-9,1e-6 | get Omega_h2 Omega_h2_err; }

    # The sum is good to 1, so the high mode can move by 2 at most, and not by 15.
    omega 40 1 20 15 1 >stated
    omega 41 0 18 0 0 >brighter
    omega 39 0 22 0 0 >fainter
    paste stated brighter fainter | awk '{ print $2, ($3 - $1)^2, ($5 - $1)^2 }' |
        holds 'sqrt(max($2, $3)) <= $1 && $1 < 2 * sqrt(max($2, $3))'
}

@test "a population's error is three standard errors, and little more if its spectra are exact" {
    awk 'BEGIN { print "file m_low m_high P P_err"; for (n = 1; n <= 12; n++) printf "%d 1 1 %d 0\n%d 2 inf 0 0\n", n, 40 + n * n, n }' |
        background --gmu 1e-10 --freq 1e-8:1e-2:log4 | get Omega_h2 Omega_h2_sigma Omega_h2_err |
        holds '$2 > 0.03 * $1 && $3 >= 3 * $2 && $3 < 3 * $2 + 0.02 * $1'
}
