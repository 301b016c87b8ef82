#!/usr/bin/env bats
# Kinked loops, and users' own data.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

# Packs numbers as doubles, as the Tufts code writes them.
doubles() { perl -e 'print pack("d*", @ARGV)' -- "$@"; }

@test "the Garfinkle-Vachaspati loop's modes and its closed form" {
    near "$(spectrum gv --angle 90deg --modes 1,2,10 | get P)" "16.7240658 8.7638632 0.5267062" 5e-8
    for degrees in 90 45 20; do
        exact=$(awk "BEGIN { c = cos($degrees * atan2(1, 1) / 45); printf \"%.12f\", 32 / (1 - c^2) * ((1 + c) * log(2 / (1 + c)) + (1 - c) * log(2 / (1 - c))) }")
        total gv --angle ${degrees}deg --tol 1e-5 | get P P_err '|pdot|' pdot_err | holds "abs(\$1 - $exact) <= \$2 && \$2 <= 1e-5 * \$1 && \$3 <= \$4"
    done
}

@test "the Allen-Casper-Ottewill loop's closed form, and its 64 segments" {
    total aco --tol 1e-4 | get P P_err | holds 'abs($1 - 39.0024542889) <= $2 && $2 <= 1e-4 * $1'
    near "$(spectrum aco --polygon 64 --modes 1 | get P)" 12.9431082 5e-8
    total aco --polygon 64 --tol 1e-4 | get P P_err | holds 'abs($1 - 39.0629) <= $2 + 5e-5 && $2 <= 1e-4 * $1'
}

@test "a kinked loop's bins hold their modes within their errors, and add up to the total" {
    loopgen random --segments 4 --seed 3 >loop
    centers --modes all --tol 1e-4 loop | integrate | assemble -o all.lb
    skysum --bins 10 all.lb | get m_low m_high P P_err >bins
    near "$(awk '{ s += $3 } END { printf "%.12f", s }' bins)" "$(skysum --total all.lb | get P)" 1e-8
    awk '$1 == 64' bins | holds "\$2 == 79 && abs(\$3 - $(spectrum loop --modes 64:79 --tol 1e-3 --power-only --total | get P)) <= \$4 && \$4 < \$3"
}

@test "a polygon converges to its smooth loop as the square of its segments" {
    exact=$(spectrum odd.loop --modes 3 | get P Ldot_x)
    for n in 64 256; do spectrum odd.loop --polygon $n --modes 3 | get P Ldot_x; done | paste -s | sed "s/\$/ $exact/" |
        holds 'abs(($1 - $5) / ($3 - $5) - 16) < 1 && abs(($2 - $6) / ($4 - $6) - 16) < 1 && abs($3 / $5 - 1) < 1e-3'
}

@test "a boosted, scaled copy has the power of the loop at rest" {
    loopgen random --segments 6 --seed 2 >rest.loop
    awk -v OFMT=%.17g '$1 == "mover" { file = $2 ".txt" } NF == 4 && $1 ~ /^[-0-9]/ { e = 1.25 * (1 + 0.6 * $1)
        print 1.25 * ($1 + 0.6) / e, $2 / e, $3 / e, 7 * $4 * e >file }' rest.loop
    loopgen segments --minus minus.txt --plus plus.txt >moved.loop 2>notices
    grep -q 'moves at 0.6 c' notices
    near "$(sums --modes 1,5 moved.loop | get "${RATES[@]}")" "$(sums --modes 1,5 rest.loop | get "${RATES[@]}")" 1e-9
}

@test "Tufts files: read, and refused when damaged" {
    { doubles 2 1 0 0 9 -1 0 0 9 2 3 3 && doubles 2 0 1 0 9 0 -1 0 9 2 3 3; } >gv.dat
    near "$(spectrum tufts gv.dat --modes 1 | get P)" 16.7240658 5e-8
    for size in 0 7 96 191; do refuses 2 "cut short" "head -c $size gv.dat | loopgen tufts -"; done
    doubles 1e15 1 2 3 >huge.dat
    refuses 2 "do not fit" "loopgen tufts huge.dat"
    refuses 2 "not a Tufts" "loopgen tufts vv.loop"
}

@test "Fourier tables of any length, typed to four digits, and samples at any spacing" {
    awk -v OFMT=%.4f '$1 == "mover" { file = $2 ".txt" } NF == 7 && $1 ~ /^[0-9]/ { print $1, 10 * $2, 10 * $3, 10 * $4, 10 * $5, 10 * $6, 10 * $7 >file }' vv.loop
    near "$(spectrum fourier --minus minus.txt --plus plus.txt --modes 2 2>notices | get P)" 7.534406326 3e-3
    grep -q 'repaired rounding' notices
    # Circles, one sampled at a smoothly varying spacing and closed by its first point, one at a jittered spacing.
    awk -v OFMT=%.17g 'BEGIN { for (j = 0; j <= 100; j++) { t = j * atan2(0, -1) / 50; t += 0.3 * sin(t); print 3 * sin(t), -3 * cos(t), 0 } }' >minus.txt
    awk -v OFMT=%.7f 'BEGIN { for (j = 0; j < 200; j++) { t = (j + 0.3 * sin(j * j)) * atan2(0, -1) / 100; print sin(t), 0, -cos(t) } }' >plus.txt
    near "$(spectrum samples --minus minus.txt --plus plus.txt --modes 1,10 | get P)" "13.81981837 0.7157175409" 1e-5
    printf '0 0 1 1\n0 0 -1 1\n' >line.txt
    near "$(spectrum segments --minus line.txt --plus minus.txt --plus-form samples --modes 3 | get P)" "$(spectrum aco --modes 3 | get P)" 1e-9
    head -n 70 minus.txt >open.txt
    refuses 2 "open: its ends are 0.3" "loopgen samples --minus open.txt --plus plus.txt"
}

@test "rounding is repaired, and real defects are refused with their size" {
    printf '1 0 0 0.333\n-0.5 0.866 0 0.333\n-0.5 -0.866 0 0.334\n' >triangle
    printf '0 0 1 1\n0 0 -1 1\n' >line
    run --separate-stderr -0 loopgen segments --minus triangle --plus line
    [[ $stderr == *"repaired rounding of 0.001 in the minus mover's closure"* ]]
    printf '0 0 1 1\n0 0 -1 0.5\n' >open
    refuses 2 "open.*0\.333" "loopgen segments --minus open --plus line"
    printf '0 0 1.2 1\n0 0 -1.2 1\n' >fast
    refuses 2 "unit speed.*0\.2" "loopgen segments --minus fast --plus line"
    echo "1 1 0 0 0 2 0" >ellipse
    refuses 2 "unit speed.*0\.368" "loopgen fourier --minus ellipse --plus ellipse"
}

@test "every reader checks an edited loop" {
    sed '/^3 /s/0.026/0.027/' vv.loop >fast.loop
    loopgen gv --angle 1 | sed 's/^1 0 0 0.5/0 1 0 0.5/' >open.loop
    for tool in "centers --modes 1" "waveform --dir 1,1" "loopgen file"; do
        refuses 2 "not of unit speed" "$tool fast.loop"
        refuses 2 "open.*0\.707" "$tool open.loop"
    done
    refuses 2 "not of unit speed" "centers --modes 1 --dir 1,1 --text vv.loop | sed '/^# loop: 3 /s/0.026/0.027/' | integrate"
    sed -E 's/(\.[0-9]{9})[0-9]+/\1/g; s/$/\r/' vv.loop | iconv -t UTF-16 >typed.loop
    near "$(sums --modes 2 typed.loop | get P)" 7.534406326 1e-6
}

@test "smoothing a fine polygon gives back its loop" {
    near "$(spectrum vv.loop --polygon 400 --smooth 0.004 --modes 2 --tol 1e-5 | get P)" 7.534406 0.01
    refuses 2 "cannot smooth" "loopgen gv --angle 1 --smooth 0.02"
}

@test "smoothing spreads a square's turns over Gaussians" {
    printf '%s\n' "1 0 0 1" "0 1 0 1" "-1 0 0 1" "0 -1 0 1" >square
    # About the kink at 1/4 the tangent's angle is pi/2 times the normal distribution's integral.
    loopgen segments --minus square --plus square --smooth 0.02 | centers --tangents | get mover sigma phi |
        awk '$1 == "minus" && ($2 - 0.25)^2 < 0.1^2 {
            sum = 0
            for (x = ($2 - 0.25) / 0.02 - 0.0005; x > -8; x -= 0.001) sum += exp(-x * x / 2) * 0.001
            print $3, sum * sqrt(atan2(0, -1) / 8) }' | holds 'abs($1 - $2) < 5e-3'
}

@test "sharply kinked loops can be smoothed, and their power tends to the kinked loop's" {
    for seed in 1 2 3 4 5 6; do loopgen random --seed $seed --segments 8 --smooth 0.04 >loop; done
    power() { spectrum random --seed 7 --segments 12 --modes 1 --tol 1e-4 "$@" | get P; }
    echo "$(power) $(power --smooth 0.02) $(power --smooth 0.01)" | holds 'abs(($3 - $1) / ($2 - $1) - 0.5) < 0.1'
}

@test "long straight stretches add no false cusps or pseudocusps" {
    counts() { loopgen random --seed 7 --segments 12 --smooth "$1" | centers --cusps | awk '{ n[$1]++ } END { print n["cusp"], n["pseudocusp"] }'; }
    echo "$(counts 0.01) $(counts 0.005)" | holds '$1 > 0 && $3 == $1 && abs($4 - $2) <= 2'
}

@test "kinks are listed, and methods that need a smooth mover say so" {
    [[ $(loopgen aco | centers --cusps | get kind sigma_minus separation | paste -s -d ' ') == $'kink\t0\t2 kink\t0.5\t2' ]]
    for method in direct fft contour multipoint asymptotic hybrid single-point small-angle; do
        refuses 2 "$method needs smooth movers, and the minus" "loopgen aco | centers --modes 1 --dir 1,1 | integrate --method $method"
    done
}

@test "tables as people save them give the clean file's result" {
    result() { centers --modes 3 --dirs "$1" odd.loop | integrate --text | get theta phi Iminus_x_re; }
    printf '0.5 1.25\n0.001 -2\n' >clean
    expected=$(result clean)
    while IFS= read -r table; do
        printf '%b' "$table" >table
        [[ $(result table) == "$expected" ]] || { echo "$table" && false; }
    done <<'END'
0.5,1.25\n0.001, -2
0,5;1,25\r\n0,001;-2;\r\n;;\r\n
0,5\t1,25\n\n0,001\t-2\n
\xef\xbb\xbfMy directions, run 7 of 9\ntheta,phi\n0.5,1.25\n1.0D-3,-2\n
"0,5","1,25"\r"0,001","\xe2\x88\x922"\r
{0.5, 1.25},\n{1.*^-3, -2}\n
,phi,theta,name\n0,1.25,0.5,a\n1,-2,0.001,b\n
# phi theta\n1.25 0.5 # the first\n-2 1/1000\n
END
    for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32; do
        iconv -t $encoding clean >table
        [[ $(result table) == "$expected" ]]
    done
    printf 'theta (deg);phi (deg)\n90;45\n' >table
    near "$(result table | cut -f 1,2)" "$(calc pi/2) $(calc pi/4)" 1e-15
}

@test "an ambiguous or broken table is refused, with its line" {
    while IFS='|' read -r message table; do
        printf '%b' "$table" >table
        refuses 2 "$message" "centers --modes 1 --dirs table vv.loop"
    done <<'END'
line 1 has 4 fields.*semicolons|0,5,1,25\n
line 2 has 1 fields|1 2\n3\n
line 1: theta is '0.5x'|0.5x 1\n1 2\n
line 1: theta is 'nan'|nan nan\n1 2\n
line 2 has a comma.*line 1 a point|0.5;1\n1,250;2\n
line 1: a comma there may mark decimals or thousands|1,250\t2\n
line 2: theta is outside|1 1\n90 45\n
line 2: theta is '#N/A'|1,1\n#N/A,1\n
no rows|theta phi\n
END
}
