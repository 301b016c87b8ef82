#!/usr/bin/env bats
# Waveforms.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "the samples are the sum of the amplitudes, and their mean power that of the modes" {
    waveform --dir 2,0.2 --spectrum --modes 1:1500 odd.loop | get m hplus_re hplus_im hcross_re hcross_im >amplitudes
    near "$(waveform --dir 2,0.2 --from 0.1 --samples 1 odd.loop | get hplus hcross)" \
        "$(awk '{ x = 0.4 * atan2(0, -1) * $1; p += 2 * ($2 * cos(x) + $3 * sin(x)); c += 2 * ($4 * cos(x) + $5 * sin(x)) } END { printf "%.12f %.12f", p, c }' amplitudes)" 1e-9
    # Fourth-order differences of 2048 samples.
    mean=$(waveform --dir 2,0.2 --samples 2048 vv.loop | get hplus hcross | awk '{ h[NR - 1, 0] = $1; h[NR - 1, 1] = $2 } END { n = NR
        for (i = 0; i < n; i++) for (c = 0; c < 2; c++) s += ((8 * (h[(i + 1) % n, c] - h[(i + n - 1) % n, c]) - h[(i + 2) % n, c] + h[(i + n - 2) % n, c]) * n / 6)^2
        printf "%.12f", s / n / (16 * atan2(0, -1)) }')
    centers --modes 1:1500 --dir 2,0.2 vv.loop | integrate | assemble --text | get power | awk '{ s += $1 } END { printf "%.12f\n", s }' | holds "abs(\$1 / $mean - 1) < 1e-5"
}

@test "kinked and mixed loops' samples are the sum of their amplitudes" {
    for kind in "random --segments 5" aco "aco --polygon 7 --rotate 0,1,0,1"; do
        # shellcheck disable=SC2086
        loopgen $kind >loop
        for direction in 1,2 0,0; do
            near "$(waveform --dir $direction --from 0.13 --samples 1 loop | get hplus hcross)" "$(waveform --dir $direction --spectrum --modes 1:20000 loop |
                awk '$1 > 0 && !/^[#m]/ { x = 0.52 * atan2(0, -1) * $1; p += 2 * ($3 * cos(x) + $4 * sin(x)); c += 2 * ($5 * cos(x) + $6 * sin(x)) }
                    END { printf "%.9f %.9f", p, c }')" 1e-5
        done
    done
}

slope() { get hplus_re hplus_im hcross_re hcross_im | awk '{ a[NR] = sqrt($1^2 + $2^2 + $3^2 + $4^2) } END { print log(a[2] / a[1]) / log(1000) }'; }

@test "amplitudes fall as m^(-4/3) towards a cusp, and as m^(-5/3) on a kink's fan" {
    near "$(loopgen turok --alpha 1/5 --phi -pi/2 | waveform --dir pi/2,0 --spectrum --modes 1e6,1e9 | slope)" -1.33333 1e-4
    near "$(loopgen aco | waveform --dir pi/2,1 --spectrum --modes 1000001,1000000001 | slope)" -1.66667 1e-4
}

@test "a zoom on a cusp shows |t|^(1/3)" {
    loopgen turok --alpha 1/5 --phi -pi/2 --rotate 1,0,0,0.3 >loop
    # The cusp towards +x has z- = 1/2 and z+ = 0, so it is seen at t = 1/4.
    for t in 0.25 0.25000001 0.25000008; do waveform --dir pi/2,0 --from $t --to 1 --samples 1 loop | get hplus hcross; done | paste -s |
        holds 'abs(sqrt((($5 - $1)^2 + ($6 - $2)^2) / (($3 - $1)^2 + ($4 - $2)^2)) - 2) < 0.01'
}

@test "physical units" {
    read -r t h < <(waveform --dir 2,0.2 --samples 2 vv.loop | get t hplus | tail -n 1)
    waveform --dir 2,0.2 --samples 2 --gmu 1e-9 --length 20pc --distance 4kpc vv.loop | get t hplus | tail -n 1 |
        holds "abs(\$1 / ($t * 20 * 1.02927125054e8) - 1) < 1e-10 && abs(\$2 / ($h * 5e-12) - 1) < 1e-12"
    near "$(waveform --dir 2,0.2 --spectrum --modes 3 --gmu 1e-9 --length 10s --distance 1Mpc vv.loop | get f)" 0.6 1e-14
    refuses 2 "all of --gmu" "waveform --dir 1,1 --gmu 1e-9 vv.loop"
    refuses 2 "with a unit" "waveform --dir 1,1 --gmu 1e-9 --length 3 --distance 1pc vv.loop"
}

@test "times are exactly from + i step" {
    waveform --dir 1,1 --from 0.1 --to 0.7 --samples 3000 vv.loop | get t |
        holds '$1 == 0.1 + (NR - 1) * ((0.7 - 0.1) / 3000)'
}

@test "a mover with over sixty centres keeps them all" {
    loopgen random --segments 400 --smooth 0.003 -o loop
    (($(centers --modes 1 --dir 1,2 --list loop | get mover | grep -c minus) > 59))
    near "$(waveform --dir 1,2 --from 0.13 --samples 1 loop | get hplus hcross)" \
        "$(waveform --dir 1,2 --spectrum --modes 1:20000 loop | get m hplus_re hplus_im hcross_re hcross_im |
            awk '{ x = 0.52 * atan2(0, -1) * $1; p += 2 * ($2 * cos(x) + $3 * sin(x)); c += 2 * ($4 * cos(x) + $5 * sin(x)) }
                END { printf "%.9f %.9f", p, c }')" 1e-5
}

@test "a cusp's burst comes at its t_arrival, and cusp:N counts time from it" {
    read -r theta phi arrival < <(centers --cusps odd.loop | get theta phi t_arrival)
    near "$(waveform --dir cusp:1 --from 1e-5 --samples 4 odd.loop | get hplus hcross)" \
        "$(waveform --dir "$theta,$phi" --from "$(calc "$arrival + 1e-5")" --samples 4 odd.loop | get hplus hcross)" 1e-7

    # The strain goes as |t|^(1/3) on either side.
    for t in -8e-9 -1e-9 0; do waveform --dir cusp:1 --from $t --samples 1 odd.loop | get hplus; done | paste -s |
        holds 'abs(($1 - $3) / ($2 - $3) - 2) < 0.02'
    refuses 2 "cusp" "waveform --dir cusp:99 odd.loop"
}

@test "a sampled burst has the spectrum that its cusp's curvatures give, up to half the rate" {
    loopgen burden --m 1 --n 1 --psi pi/2 |
        waveform --dir cusp:1 --rate 4096 --duration 4s --gmu 1e-10 --length 20pc --distance 10kpc --bare -o burst.txt
    "$PYTHON" - <<'END'
import math
import numpy as np

t, plus, cross = np.loadtxt("burst.txt", unpack=True)
assert len(t) == 16384 and np.all(np.diff(t) == 1 / 4096)

length = 20 * 1.02927125054e8  # in seconds
f = np.fft.rfftfreq(len(t), 1 / 4096)
band = (f > 20) & (f < 1800)
found = np.hypot(*(abs(np.fft.rfft(h * np.hanning(len(t)) ** 2)) / 4096 for h in (plus - plus[0], cross - cross[0])))

# Both movers have |a''| = 2 pi. Each gives the integral of a'' z exp(i pi m a''^2 z^3 / 3), and h_m is twice their product.
bend, mode = 2 * math.pi, f[band] * length / 2
mover = bend * math.gamma(2 / 3) / math.sqrt(3) * (math.pi * mode * bend**2 / 3) ** (-2 / 3)
expected = 2 * mover**2 * length / 2 * (1e-10 * 20 / 1e4)
assert abs(found[band] / expected - 1).max() < 1e-2
END
}

@test "--rate keeps just the modes below half of it, and --freq picks modes" {
    loopgen random --segments 5 -o loop
    near "$(waveform --dir 1,2 --rate 41 --from 0.13 --samples 1 loop | get hplus)" \
        "$(waveform --dir 1,2 --spectrum --modes 1:10 loop | get m hplus_re hplus_im |
            awk '{ x = 0.52 * atan2(0, -1) * $1; p += 2 * ($2 * cos(x) + $3 * sin(x)) } END { printf "%.12f", p }')" 1e-9
    near "$(waveform --dir 1,2 --spectrum --freq 1,3 --gmu 1e-9 --length 10s --distance 1Mpc loop | get m f)" "5 1 15 3" 1e-14
    near "$(waveform --dir 1,2 --from 2h --samples 1 --gmu 1e-9 --length 1pc --distance 1Mpc loop | get t)" 7200 0
}
