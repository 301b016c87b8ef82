#!/usr/bin/env bats
# The paper's methods and geometry, through the tools.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

CASES=("1/10 7/10,6/5" "3/20 9/10,pi/2" "1/5 4/5,pi/2" "3/10 1,7/5" "3/5 27/10,3/2" "19/20 pi/2,pi/2")
case_sky() { loopgen turok --alpha "${CASES[$1]% *}" --phi 0 | centers --dir "${CASES[$1]#* }" "${@:2}"; }
each_case() { for n in 0 1 2 3 4 5; do "$@" "$n"; done; }

@test "Table I: the integrals, to every printed digit" {
    row() { case_sky "$1" --modes 100 | integrate --text | get Iminus_{x,y,z}_{re,im} | awk '{ for (i = 1; i <= NF; i++) if ($i^2 > 1e-20) printf "%.6g ", $i }'; }
    [[ $(each_case row) == "-0.00881401 -0.0064074 -0.024022 0.0104084 -0.0169884 0.00986654 0.0238659 0.102931 0.101559 0.0243171 0.107074 0.130373 \
-0.00730444 -0.015009 -0.0242681 -0.0130257 -0.0309998 -0.00183296 0.00643152 0.00844617 0.00834495 -0.00592393 -0.0346817 0.0221558 0.0294055 0.0827689 0.00990778 " ]]
}

@test "Table I: the multipoint errors, the centres, m_low and m_cross" {
    error() { compare <(case_sky "$1" --modes 100 | integrate) <(case_sky "$1" --modes 100 | integrate --method multipoint) | get rel_minus; }
    limits() { case_sky "$1" --modes 100 --text | get centers_minus m_low_minus m_cross_minus; }
    near "$(each_case error)" "0.076 0.177 0.231 0.111 0.043 0.030" 5e-4
    each_case limits | paste - <(printf '%s\n' "1 2 100" "1 2620 200" "3 228 400" "3 2 300" "3 5 200" "3 2 400") |
        holds '$1 == $4 && abs($2 - $5) < 1 && abs(log($3 / $6)) < 0.4'
}

@test "the MRDs of multipoint and single-point" {
    unless_sanitized "eight maps at nside 128"
    while read -r method alpha phi m expected; do
        loopgen turok --alpha "$alpha" --phi "$phi" | centers --modes "$m" --nside 128 -o sky
        compare <(integrate --power-only sky | assemble) <(integrate --power-only --method "$method" sky | assemble) | get MRD |
            holds "abs(\$1 / $expected - 1) < 0.03"
    done <<'END'
multipoint 1/5 -pi/2 700 0.0052
multipoint 1/5 3pi/20 400 0.0589
multipoint 3/10 pi/4 6000 0.0454
multipoint 4/5 2pi/5 400 0.0658
single-point 1/5 -pi/2 2000 0.0054
single-point 4/5 2pi/5 10000 0.0673
END
}

@test "every method runs on every sky, gives no NaN, and states an error that covers its sum" {
    exact=$(sums --modes 12 odd.loop | get P Ldot_y)
    for method in direct fft contour bessel multipoint asymptotic hybrid single-point small-angle; do
        centers --modes 12 --tol 1e-3 odd.loop | integrate --method $method | assemble | skysum >sum
        echo "$exact $(get P P_err <sum)" | holds 'abs($1 - $3) <= $4'
        [[ $method == s* ]] || echo "$exact $(get Ldot_y Ldot_err <sum)" | holds 'abs($2 - $3) <= $4'
        for alpha in 0 1/4 1; do
            loopgen turok --alpha $alpha --phi pi/2 | centers --modes 1,30 --dir 0,0 --dir pi/2,0 --dir pi/6,pi/2 --dir pi/2,pi/2 |
                integrate --method $method --text | assemble --text | get power | holds '$1 >= 0 && $1 < 1e300'
        done
    done
}

@test "hybrid follows m_low and m_cross, and bessel records auto for what is no circle" {
    [[ $(case_sky 4 --modes 4,5,204,205 | integrate --method hybrid --text | get method_minus | paste -s -d ' ') == "direct multipoint multipoint asymptotic" ]]
    [[ $(case_sky 4 --modes 4 | integrate --method bessel --text | get method_minus method_plus) == $'auto\tbessel' ]]
}

@test "multipoint flags a vanishing cubic term" {
    loopgen turok --alpha 1/4 --phi 0 | centers --modes 1000 --dir pi/6,pi/2 | integrate --method multipoint --text 2>warning >out
    [[ $(get flag <out) == flat ]]
    grep -q "flagged 'flat'" warning
}

@test "small-angle is Appendix H, and the centres' cubic its A_m" {
    loopgen turok --alpha 3/20 --phi -18pi/25 >nub.loop
    # At 0.02 from each curve, inside the arc; K_1/3(x) is its integral of exp(-x cosh t) cosh(t / 3).
    for side in "minus 0.7553974966107531 5/2 5/6" "plus 0.7111503837897545 1 1/3"; do
        read -r mover theta size rate <<<"$side"
        expected=$(awk "BEGIN { x = $rate * 3e4 * 0.02^3; for (t = 0.005; t < 9; t += 0.01) k += exp(-x * (exp(t) + exp(-t)) / 2) * (exp(t / 3) + exp(-t / 3)) / 200
            print $size * 0.02 * k / (sqrt(3) * atan2(0, -1)) }")
        centers --modes 3e4 --dir "$theta,pi/2" nub.loop | integrate --method small-angle --text | get "|I$mover|" | holds "abs(\$1 / $expected - 1) < 1e-3"
    done
    near "$(centers --modes 75 --dir 0.7753974966107531,pi/2 --text nub.loop | get sigma_minus kxdot_minus A_minus B_minus)" "0.25 0 $(calc '16 * pi^3') 0" 1e-9
}

@test "the saddles and the path of case 1" {
    [[ $(case_sky 0 --saddles | awk '$3 == "minus" { n++; on += $7 } END { print n, on }') == "3 2" ]]
    case_sky 0 --path | get mover piece phase_re phase_im |
        awk '$1 == "minus" && $4 < 1 { if (!($2 in level)) level[$2] = $3; print $3 - level[$2], $4 }' | holds 'abs($1) < 0.02 && $2 > 0'
}

@test "cusp counts, pseudocusps, and curves that touch or coincide" {
    count() { loopgen turok --alpha "$1" --phi "$2" | centers --cusps | grep -c ^cusp; }
    [[ "$(count 1/5 -pi/2) $(count 3/10 pi/4) $(count 4/5 2pi/5) $(count 1/2 pi/2)" == "2 6 6 4" ]]
    near "$(loopgen turok --alpha 3/20 --phi -18pi/25 | centers --cusps | get kind theta_minus theta_plus | awk '/pseudo/ && $2 < 1 { print $2, $3 }')" "0.7754 0.6912" 5e-5
    [[ $(loopgen turok --alpha 1/2 --phi pi/2 | centers --cusps 2>&1 | grep -c 'touch') == 3 ]]
    [[ $(loopgen burden --m 1 --n 2 --psi 0 | centers --cusps | get kind) == coincident ]]
    [[ $(loopgen burden --m 2 --n 3 --psi 1 | centers --cusps | grep -c ^cusp) == 12 ]]
}

@test "a long dense list meets the tolerance towards a cusp, as its top modes do alone" {
    loopgen turok --alpha 3/10 --phi pi/4 -o turok.loop
    power() { centers --modes "$1" --dir pi/2,0 turok.loop | integrate "${@:2}" 2>>warnings | assemble --text | get power power_err flag; }
    power 1:12000 >dense.tsv
    holds '$2 < 2e-9 * $1 && $3 == "ok"' <dense.tsv
    paste <(tail -n 10 dense.tsv) <(power 11991:12000 --method contour) | holds 'abs($1 / $4 - 1) < 1e-11'
    [[ ! -s warnings ]]
}
