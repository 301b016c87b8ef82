#!/usr/bin/env bats
# The C tests, and the fuzzers' seeds and findings.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "numbers, mode lists and Gauss rules" { "$LOOPBEAM_BUILD/unit/numbers"; }
@test "contour, auto and direct agree on 10,000 seeded cases, within their errors" { "$LOOPBEAM_BUILD/unit/exact"; }
@test "the approximations converge at their orders" { "$LOOPBEAM_BUILD/unit/approximate"; }
@test "each vector path matches the portable one" { "$LOOPBEAM_BUILD/unit/kernels"; }
@test "the kernels' exponential and sine keep their digits" { "$LOOPBEAM_BUILD/unit/series"; }
@test "values side by side match those found one by one, and dark ones are dark" { "$LOOPBEAM_BUILD/unit/lanes"; }
@test "plane waves on straight and bent lines match the plain rule, within their errors" { "$LOOPBEAM_BUILD/unit/waves"; }
@test "bounded rings keep within their bound" { "$LOOPBEAM_BUILD/unit/rings"; }
@test "the fluxes are the paper's, and kinked loops match plain sums" { "$LOOPBEAM_BUILD/unit/flux"; }
@test "the public library gives closed forms and reference values" { "$LOOPBEAM_BUILD/unit/library"; }
@test "cusps, centres and bounds match brute force" { "$LOOPBEAM_BUILD/unit/geometry"; }
@test "the closed form keeps its invariants, and matches closed forms and sampling" { "$LOOPBEAM_BUILD/unit/force"; }
@test "a smooth loop's integral matches its spectrum, and known laws" { "$LOOPBEAM_BUILD/unit/light_cone"; }
@test "a merge, a drift and a gap each reach an evolved loop's errors, and fade" { "$LOOPBEAM_BUILD/unit/mesh_errors"; }
@test "the library shares FFTW with its host, and finds a CPU quota" { "$LOOPBEAM_BUILD/unit/host"; }

@test "every stream cut at any length, or damaged in any byte, is caught" {
    for text in "" --text; do
        centers --modes 3,1e4 --dir 1,2 $text vv.loop -o "centers$text"
        integrate --power-only $text "centers$text" -o "integrals$text"
        assemble $text "integrals$text" -o "flux$text"
    done
    beam vv.loop --modes 1e3 --nside 1 -o map.fits
    centers --modes 1e4 --nside 1 vv.loop | integrate --power-only -o dark
    "$LOOPBEAM_BUILD/unit/damage" centers* integrals* flux* dark map.fits
}

@test "the shared library exports just what its header declares, and Python calls it" {
    unless_sanitized "Python cannot load a sanitized library"
    nm -D --defined-only "$LOOPBEAM_BUILD/libloopbeam.so" | awk '{ print $3 }' | sort >exported
    cc -E -P "$ROOT/lib/loopbeam.h" | grep -o 'lb_[a-z_]*(' | tr -d '(' | sort | cmp - exported

    "$PYTHON" "$ROOT/examples/notebook.py" "$LOOPBEAM_BUILD/libloopbeam.so" |
        holds 'abs($1 - 64 * log(2)) <= $2 && $2 < 0.05 && abs($3 - 25.487929) < 0.02'
}

@test "every function of the library refuses NULL for what it needs, and takes a NULL report" {
    unless_sanitized "Python cannot load a sanitized library"
    cc -E -P "$ROOT/lib/loopbeam.h" | "$PYTHON" "$ROOT/tests/null_arguments.py" "$LOOPBEAM_BUILD/libloopbeam.so"
}

@test "the fuzzers' seeds and findings pass" {
    for target in "$ROOT"/tests/fuzz/cases/*; do LOOPBEAM_FUZZ=${target##*/} "$LOOPBEAM_BUILD/replay" "$target"/*; done
}
