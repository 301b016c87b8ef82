#!/usr/bin/env bats
# The errors of sums over all modes, against runs at a hundredth of the tolerance.
load helper

covers() { # a loose tolerance, a tight one, then loopgen's arguments
    loopgen "${@:3}" >loop
    for tol in "$1" "$2"; do total loop --tol "$tol" --effort 1 | get "${RATES[@]}" P_err pdot_err Ldot_err; done | paste -s |
        holds "\$8 <= $1 * \$1 && abs(\$1 - \$11) <= \$8 && (\$2 - \$12)^2 + (\$3 - \$13)^2 + (\$4 - \$14)^2 <= \$9^2 &&
            (\$5 - \$15)^2 + (\$6 - \$16)^2 + (\$7 - \$17)^2 <= \$10^2"
}

@test "on 30 seeded loops the error covers the distance to a tighter run" {
    for seed in $(seq 1 "$([[ -n ${LOOPBEAM_SANITIZED-} ]] && echo 1 || echo 30)"); do
        case $((seed % 5)) in
        0) covers 1e-2 1e-4 random --seed "$seed" ;;
        1 | 2) covers 3e-3 3e-5 turok --alpha "$((seed * 37 % 97))/97" --phi "$((seed * 53 % 61))/10" ;;
        *) covers 3e-3 3e-5 vv --alpha "$((seed * 37 % 97))/97" --phi "$((seed * 53 % 61))/10" ;;
        esac
    done
}

@test "hard loops: a tiny crossing angle, a late pseudocusp, curves that touch" {
    unless_sanitized "long sums"
    covers 1e-3 1e-5 turok --alpha 1/5 --phi 3pi/20
    covers 1e-3 1e-5 turok --alpha 3/20 --phi -18pi/25
    covers 1e-3 1e-5 turok --alpha 3/20 --phi -2.3461938234056494
}
