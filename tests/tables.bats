#!/usr/bin/env bats
# Users' tables: their headers, units and empty cells, and whether a snapshot is one string.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

FILES=$ROOT/tests/faults
directions() { centers --modes 1 --dirs "$1" --text vv.loop | get theta phi; }
gamma_of() { background "$1" --gmu 1e-10 --freq 1e-8 | sed -n 's/^# gamma: //p'; }
power() { spectrum "${@:2}" --modes "$1" | get P; }

@test "an empty last cell is ordinary" {
    near "$(directions "$FILES/blank_last_swapped.csv")" "0.4 1.2 0.9 2" 0
    near "$(directions "$FILES/blank_last_drops_row.csv")" "0.25 1.5 1.5 0.7 3 0.5" 0
    near "$(directions "$FILES/blank_last_refused.csv")" "0.25 1.5 1.5 0.7" 0
}

@test "each way to write the same two directions gives them" {
    while IFS= read -r table; do
        printf '%b' "$table" >table
        near "$(directions table)" "0.4 1.2 0.9 2" 1e-7 || { cat table && false; }
    done <<'END'
# phi theta\n1.2 0.4\n2 0.9\n
% phi theta\n1.2 0.4\n2 0.9\n
# phi and theta in radians\n1.2 0.4\n2 0.9\n
# 1 phi\n# 2 theta\n1.2 0.4\n2 0.9\n
# 1:phi 2:theta\n1.2 0.4\n2 0.9\n
phi\ttheta\tnote\n1.2\t0.4\t\n2\t0.9\tfaint\n
phi theta note\n1.2 0.4\n2 0.9 very faint\n
name;;phi;theta\nA;;1,2;0,4\n;;2;0,9\n
,,0.4,1.2\n,,0.9,2\n
"phi" "theta"\n"1" 1.2 0.4\n"2" 2 0.9\n
| phi | theta |\n|---|---|\n| 1.2 | 0.4 |\n| 2 | 0.9 |\n
$\\phi$,$\\theta$\n1.2,0.4\n2,0.9\n
theta,phi\ndeg,deg\n22.9183118,68.7549354\n51.5662016,114.591559\n
# theta phi\n# [deg] [rad]\n22.9183118 1.2\n51.5662016 2\n
# Angles in degrees\ntheta phi\n22.9183118 68.7549354\n51.5662016 114.591559\n
cos_theta,phi (deg)\n0.921060994,68.7549354\n0.621609968,114.591559\n
theta,phi\n0.4,1.2\ntheta,phi\n0.9,2\n
END
}

@test "names in a comment and units in an ECSV header are heard" {
    near "$(directions "$FILES/comment_header_dirs.txt")" "$(calc 'pi / 2 - 0.4') 1.2 $(calc 'pi / 2 - 0.9') 2" 1e-15
    near "$(directions "$FILES/dirs_degrees.ecsv")" "0.008727 0 0.034907 0.026180" 1e-6
    near "$(power 1 snapshot "$FILES/comment_header_snapshot.txt")" 4.864144 1e-6

    printf '# foo bar\n0.4 1.2\n' >unknown
    run --separate-stderr -0 directions unknown
    [[ $stderr == *"'foo bar', does not name the columns theta phi"* ]]
}

@test "an exact name beats one that starts alike, and plot reads a spectrum as background does" {
    near "$(gamma_of "$FILES/bins_spaced_names.csv")" 73.753 1e-9
    near "$(gamma_of "$FILES/share_column_first.csv")" 35.07 5e-3
    [[ $(skygrid --table "$FILES/n_P.txt") == "# loopbeam: spectrum"* ]]
}

@test "what is ambiguous or missing in a table is named" {
    while IFS='|' read -r message command table; do
        printf '%b' "$table" >table
        refuses 2 "$message" "$command"
    done <<'END'
line 3: the cell for P is empty|background table --gmu 1e-10|m,P\n1,5\n2,\n
line 3 has 1 fields.*empty|background table --gmu 1e-10|m P\n1 5\n2\n
line 1 has 3 fields.*m P P_err|background table --gmu 1e-10|1 14.2 0.1\n2 5.5 0.1\n
another quantity than P|background table --gmu 1e-10|m,P/Gamma\n1,0.7\n2,0.3\n
2 ways.*--columns 'm=1,P=2' or --columns 'm=1,P=3'|background table --gmu 1e-10|m,P,P\n1,7,3\n
4 fields where 3.*which are x y z|loopgen vertices --minus table --plus table|0.5 0 0 1\n1 0 0 1\n0 1 0 0\n
unit 'furlong'|centers --modes 1 --dirs table vv.loop|theta phi\nfurlong furlong\n1 2\n
only one of theta and phi has a unit|centers --modes 1 --dirs table vv.loop|theta (deg),phi\n1,2\n
out of its place|centers --modes 1 --dirs table vv.loop|# phi other\n1 2\n
line 3 starts another table|centers --modes 1 --dirs table vv.loop|# theta phi\n1 2\n# phi theta\n1 2\n
unit '.s.'|loopgen vertices --minus table --plus table|x (m),y (s),z (m)\n0,0,0\n1,0,0\n0,1,0\n
packed by bzip2|centers --modes 1 --dirs table vv.loop|BZh91AY
END
}

@test "a snapshot that crosses a periodic box is named, and unwrapped by --box" {
    refuses 2 "jumps from row [0-9]+ to row .*--box" "loopgen snapshot '$FILES/snapshot_wrapped.txt'"
    near "$(power 1 snapshot "$FILES/snapshot_wrapped.txt" --box 256)" 4.864144 1e-6
    near "$(power 1 snapshot "$FILES/snapshot_right.txt")" 4.864144 1e-6

    seq 0 9 | awk '{ print $1, 0, 0, 0, 0.5, 0 }' >line
    refuses 2 "winds round the box" "loopgen snapshot line --box 10"
}

@test "rows that are not one string at one time are refused, smooth or kinked" {
    refuses 2 "row 33, on line 34, starts another loop" "loopgen snapshot '$FILES/snapshot_two_loops.txt'"

    loopgen random --segments 20 --decades 3 -o kinked.loop
    for loop in odd.loop kinked.loop; do
        for time in 0.1 0.103 0.3; do loopgen file $loop --shape $time | get x y z vx vy vz >"at$time"; done
        loopgen snapshot at0.1 >/dev/null

        refuses 2 "is open" "head -n $(($(wc -l <at0.1) / 2)) at0.1 | loopgen snapshot"
        refuses 2 "jumps" "cat at0.1 at0.103 | loopgen snapshot"
        refuses 2 "jumps" "cat at0.1 at0.3 | loopgen snapshot"
        refuses 2 "jumps" "awk '{ print NR * NR * 7919 % 1009, \$0 }' at0.1 | sort -n | cut -d ' ' -f 2- | loopgen snapshot"
        refuses 2 "jumps" "awk 'NR == 10 { held = \$0; next } { print } NR == 11 { print held }' at0.1 | loopgen snapshot"
    done
}

@test "rounding does not turn a smooth loop into a kinked one" {
    near "$(power 20 snapshot "$FILES/snapshot_four_decimals.txt")" 0.5541 2e-4
    near "$(power 1 samples --minus "$FILES/samples_five_decimals_minus.txt" --plus "$FILES/samples_five_decimals_plus.txt")" 4.864144 1e-4

    for points in 100 700 9000; do
        for format in %.4f %.5g; do
            loopgen file odd.loop --shape 0.2 --points $points | get x y z vx vy vz |
                awk -v format=$format '{ for (i = 1; i <= NF; i++) $i = sprintf(format, $i); print }' >rounded
            near "$(power 20 snapshot rounded)" "$(power 20 odd.loop)" 2e-3
        done
    done
}

@test "a snapshot stays where it is, so its Ldot is the loop's" {
    loopgen file odd.loop --translate 0.3,-0.2,0.4 -o moved.loop
    near "$(loopgen file moved.loop --shape 0.1 | loopgen snapshot | sums --modes 2 | get "${RATES[@]}")" \
        "$(sums --modes 2 moved.loop | get "${RATES[@]}")" 1e-7
}
