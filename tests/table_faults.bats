#!/usr/bin/env bats
# Ordinary files that are easy to misread, and the rules that keep them right.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

FILES=$ROOT/tests/faults/tables
directions() { centers --modes 1 --text vv.loop --dirs "$@" | get theta phi; }
gamma_of() { background --gmu 1e-10 --freq 1e-8 "$@" | sed -n 's/^# gamma: //p'; }
first_mode() { spectrum "$@" --modes 1 | get P; }

# The points of a curve that is laid over a background, in units of its first frequency and of 1e-10.
laid_over() {
    [[ -e omega.tsv ]] || background --power-law 4/3 --gmu 1e-10 -o omega.tsv
    curves omega.tsv --into picture --over "$@" && drawn picture 2 | awk '{ print $1, $2 / 1e-10 }'
}

@test "each line gets one role, and nothing is mined from prose" {
    near "$(directions "$FILES/prose_beside_header.txt")" "0.3 1.2 0.6 1.2 0.9 1.2" 0
    for file in first_row_has_remark.txt row_named_with_hash.csv degrees_of_another_column.csv degree_in_prose.txt last_cell_masked.ecsv; do
        near "$(directions "$FILES/$file")" "0.3 1.2 0.6 2.5 0.9 4" 0
    done
    near "$(directions "$FILES/astropy.mrt" | head -n 1)" "0.3 1.2" 0
    near "$(first_mode snapshot "$FILES/fortran_wrapped.txt")" 2.284233 1e-6
    near "$(skysum "$FILES/stream_no_last_newline.txt" | get P)" 4.828741 1e-6
}

@test "a name is looked up whole: a logarithm is undone, and any other formula is another quantity" {
    near "$(gamma_of "$FILES/log10_power.csv")" 37.393 1e-3
    refuses 2 "another quantity than P" "background '$FILES/scaled_power.txt' --gmu 1e-10"
    refuses 2 "running sums" "background '$FILES/cumulative_saved_again.ecsv' --gmu 1e-10"
    near "$(first_mode snapshot "$FILES/paraview.csv")" 4.864144 1e-6
    near "$(skysum "$FILES/index_named_pix.fits" | get P)" 12.816389 1e-6
    for file in catalogue_with_xyz.ecsv ra_beside_galactic.csv ra_deg_dec_deg.csv ra_in_hours_stilts.ecsv; do
        near "$(directions "$FILES/$file" | head -n 1)" "0.872665 0.523599" 1e-6
    done
}

@test "a unit is converted or refused, and never dropped" {
    near "$(directions "$FILES/angles_in_pi.txt" | head -n 1)" "$(calc pi/4) $(calc pi/2)" 1e-15
    near "$(directions "$FILES/angles_in_mdeg.ecsv" | head -n 1 | cut -f 1)" 0.000349066 1e-9
    printf 'ra,dec\n02:00:00,+40:00:00\n' >sexagesimal
    near "$(directions sexagesimal)" "0.872665 0.523599" 1e-6
    near "$(skysum "$FILES/per_square_degree.fits" | get P)" 12.816389 1e-6
    near "$(first_mode vertices --minus "$FILES/pc_and_kpc.ecsv" --plus "$FILES/plus_mover.txt")" 2.284233 1e-6
    refuses 2 "unit '.*%" "background '$FILES/power_in_percent.ipac' --gmu 1e-10"
}

@test "a file of several things, or one that fits two forms, is refused with its readings" {
    refuses 2 "row 6.*another loop" "loopgen vertices --minus '$FILES/two_loops_by_id.csv' --plus '$FILES/plus_mover.txt'"
    refuses 2 "pixel 2 twice" "skysum '$FILES/pixels_twice.fits'"
    refuses 2 "--columns 'theta=1,phi=2' or --columns 'kx=1,ky=2,kz=3'" "centers --modes 1 --dirs '$FILES/two_unit_vectors.txt' vv.loop"
    near "$(directions "$FILES/two_unit_vectors.txt" --columns kx=1,ky=2,kz=3)" "0.643501 1.570796 1.570796 0" 1e-6
}

@test "a curve is drawn in the picture's units, whatever it was saved in" {
    for file in omega_and_h2omega.csv curve_in_mhz.csv dimensionless.csv four_log_columns.dat two_curves.txt; do
        near "$(laid_over "$FILES/$file" | head -n 1)" "1e-4 1.643" 2e-6
    done
    [[ $(grep -c '^"' picture/data) == 3 ]]
    near "$(laid_over "$FILES/pulsar_array_curve.csv" | head -n 1)" "1e-9 5.285" 1e-5
    [[ $(laid_over "$FILES/curve_with_inf_nan.txt" | wc -l) == 7 ]]
    [[ $(laid_over "$FILES/zero_padded.txt" --x-range 1:1e4 | wc -l) == 4 ]]
    plot omega.tsv --over "$FILES/zero_padded.txt" --range 1:1e4 -o padded.svg

    run --separate-stderr -0 plot omega.tsv --over "$FILES/bound_of_two_points.txt" -o bound.svg
    [[ -z $stderr ]]
    grep -q "stroke-dasharray.*d='.* L.* L" bound.svg
}

@test "a strain is converted, or named" {
    background --power-law 4/3 --gmu 1e-10 -o omega.tsv
    for file in strain_by_its_unit.txt noise_budget.txt; do
        refuses 2 "strain.*--columns" "plot omega.tsv --over '$FILES/$file' -o a.svg"
        plot omega.tsv --over "$FILES/$file" --curve asd -o a.svg
    done
    run --separate-stderr -0 plot omega.tsv --over "$FILES/bare_asd.txt" -o a.svg
    [[ $stderr == *"looks like a strain"* ]]
}

@test "the user has the last word, in every tool and pipeline, and what was inferred is stored" {
    printf 'a b c\n45 2 3\n90 1 4\n' >table
    near "$(directions table --columns 'theta=a[deg],phi=3')" "$(calc pi/4) 3 $(calc pi/2) 4" 1e-15
    near "$(gamma_of table --columns m=b,P=c)" 7 1e-9
    near "$(laid_over table --columns 'f=1[mHz],Omega_h2=2' | cut -d ' ' -f 1)" "0.045 0.09" 1e-12
    run --separate-stderr -0 spectrum vv.loop --modes 1 --dirs table --columns theta=2,phi=3 --explain
    refuses 2 "no column 'd'" "centers --modes 1 --dirs table --columns theta=d,phi=3 vv.loop"

    run --separate-stderr -0 centers --modes 1 --text vv.loop --dirs "$FILES/ra_deg_dec_deg.csv"
    [[ $(wc -l <<<"$stderr") == 1 && $stderr == *"read as ra=1[deg],dec=2[deg]" ]]
    [[ $output == *"read as ra=1[deg],dec=2[deg]"* ]]
}

@test "one table in hundreds of seeded dialects gives the same numbers" { "$LOOPBEAM_BUILD/unit/dialects"; }

@test "the manual lists the synonyms and the units that the code has" {
    "$LOOPBEAM_BUILD/unit/vocabulary" >listed
    (($(wc -l <listed) > 2))
    sed -n '/^<!-- vocabulary/,/^<!-- end/{/^<!--/!p}' "$ROOT/docs/formats.md" | diff - listed
}
