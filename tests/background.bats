#!/usr/bin/env bats
# The stochastic background.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "both models match values integrated apart from loopbeam" {
    printf 'm P\n1 50\n' >first
    grep -v '^#' "$ROOT/tests/reference/background.tsv" | tail -n +2 >reference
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
