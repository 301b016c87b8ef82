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
    for table in one alike; do background $table --gmu 1e-7,1e-12 --freq 1e-9:1e3:log7 | get Omega_h2 Omega_h2_err >$table.omega; done
    paste one.omega alike.omega | holds 'abs($1 / $3 - 1) < 1e-4 && abs($2 / $4 - 1) < 1e-2'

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
