#!/usr/bin/env bats
# Whether a detector sees a loop, a network's loops, or their background.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

NOISE=$ROOT/tests/reference/noise_lisa.tsv
rows_of() { grep -v '^#' "$ROOT/tests/reference/$1.tsv" | tail -n +2; }
source=(--gmu 1e-12 --length 0.2pc --distance 1kpc)
quiet=(--confusion none)

# An L-shaped detector's amplitude spectral density, with zeros below its cut-off.
make_ground_curve() { awk 'BEGIN { print 0, 0; print 5, 0; for (f = 10; f < 5000; f *= 1.1) print f, 4e-24 * ((30 / f)^4 + 1 + (f / 400)^2)^0.5 }' >ground.txt; }

@test "a loop's S/N matches sums over every mode, made apart from loopbeam" {
    rows_of snr >reference
    [[ -s reference ]]
    while IFS=$'\t' read -r loop theta phi gmu length place duration confusion expected; do
        own_error=$([[ $confusion == own ]] && echo 1e-3 || echo 1e-4)
        # shellcheck disable=SC2086
        loopgen $loop | snr --detector "$NOISE" --channels 2 --dir "$theta,$phi" --gmu "$gmu" --length "$length" $place \
            --duration "$duration" --confusion "$confusion" | get snr snr_err |
            holds "abs(\$1 / $expected - 1) < 1e-3 && abs(\$1 - $expected) <= \$2 + $own_error * \$1 && \$2 < 3e-3 * \$1"
    done <reference
}

@test "it matches a Fourier transform of waveform's samples, for a smooth loop and a kinked one" {
    loopgen random --segments 7 --seed 3 -o kinked.loop
    for loop in odd.loop kinked.loop; do
        # The period is 20000 s, and the samples hold all of it and of the curve's range.
        view=(--gmu 1e-12 --length 40000s --distance 1kpc --dir "1,2" "$loop")
        waveform "${view[@]}" --rate 4 --duration 20000s --bare -o strain.txt
        "$PYTHON" - "$NOISE" >expected <<'END'
import sys
import numpy as np

f, S = np.loadtxt([line for line in open(sys.argv[1]) if line[0].isdigit()], unpack=True)
strain = np.loadtxt("strain.txt")[:80000, 1:3]
squares = (np.abs(np.fft.rfft(strain, axis=0) / 4) ** 2).sum(axis=1)[1:20001]
noise = np.exp(np.interp(np.log(np.arange(1, 20001) / 20000), np.log(f), np.log(S)))
print(np.sqrt(4 * (squares / noise).sum() / 20000))
END
        snr "${view[@]}" --detector "$NOISE" --duration 20000s "${quiet[@]}" | get snr | paste - expected | holds 'abs($1 / $2 - 1) < 1e-3'
    done
}

@test "snr_err covers the sum of every mode in seeded directions, and the bins add up" {
    loopgen random --segments 9 --seed 5 -o kinked.loop
    seq 100 | awk '{ print 0.1 + NR * 0.029, NR * 2.4 % 6 }' >directions
    for loop in odd.loop kinked.loop; do
        heard() { snr $loop --detector lisa --gmu 1e-13 --length 0.002pc --distance 1kpc "${quiet[@]}" "$@"; }
        paste <(heard --dirs directions --tol 1e-2 | get snr snr_err) <(heard --dirs directions --tol 1e-6 | get snr) |
            awk '{ misses += ($1 - $3)^2 > $2^2; wide += $2 > 1e-2 * $1 } END { print NR, misses, wide }' | holds '$1 == 100 && $2 <= 2 && $3 == 0'
        heard --dir 1,2 --bins 3 | get snr | awk '{ sum += $1^2 } END { printf "%.9g\n", sqrt(sum) }' | paste - <(heard --dir 1,2 | get snr) |
            holds 'abs($1 / $2 - 1) < 2e-3'
    done
}

@test "beyond the last mode a cusp's burst grows as the length to the power 2/3, in snr and in waveform" {
    make_ground_curve
    burst() { snr vv.loop --detector ground.txt --curve asd --gmu 1e-10 --length "$1" --distance 100Mpc --duration 1yr --dir cusp:1 "${quiet[@]}" | get snr; }
    echo "$(burst 2pc) $(burst 2kpc) $(burst 2Mpc)" | holds 'abs($2 / $1 / 100 - 1) < 0.01 && abs($3 / $2 / 100 - 1) < 0.01'

    step() { waveform vv.loop --dir cusp:1 --rate 512 --duration 1s --gmu 1e-10 --length "$1" --distance 100Mpc | get hplus | sort -g | sed -n '1p;$p'; }
    echo "$(step 2pc) $(step 2kpc)" | paste -s | holds 'abs(($4 - $3) / ($2 - $1) / 100 - 1) < 0.01'
}

@test "each kind of curve gives the same S/N, and one of unknown kind is refused with the choices" {
    heard() { snr odd.loop --dir 1,2 "${source[@]}" "${quiet[@]}" --detector "$@" | get snr; }
    expected=$(heard "$NOISE")
    while read -r kind formula; do
        rows_of noise_lisa | awk "BEGIN { pi = atan2(0, -1); H = 1e5 / 3.0856775814913673e22 } { f = \$1; S = \$2; printf \"%s %.12g\\n\", f, $formula }" >curve
        echo "$(heard curve --curve "$kind") $expected" | holds 'abs($1 / $2 - 1) < 1e-6'
    done <<'END'
sn S
root-sn sqrt(S)
psd S / 5
asd sqrt(S / 5)
hc sqrt(f * S)
omega 2 * pi^2 * f^3 * S / (3 * H^2)
END
    echo "$(heard lisa) $expected" | holds '$1 > $2 && $1 < 1.002 * $2'
    refuses 2 "--curve.*psd.*asd" "snr odd.loop --dir 1,2 ${source[*]} --detector curve"
}

@test "the confusion of a table is that of the network, shared among the channels" {
    heard() { snr vv.loop --detector lisa --dir 1.1,2.6 --gmu 1e-11 --length 2pc --distance 1kpc "$@" | get snr; }
    total vv.loop --tol 1e-3 --bins 10 -o bins.tsv
    background bins.tsv --gmu 1e-11 --freq 1e-5:1:log121 -o omega.tsv
    background bins.tsv --gmu 1e-11 --freq 1e-5:1:log121 --reconnection 0.5 -o doubled.tsv
    echo "$(heard) $(heard --confusion omega.tsv)" | holds 'abs($1 / $2 - 1) < 3e-3'
    echo "$(heard --channels 1) $(heard --confusion doubled.tsv) $(heard --reconnection 0.5)" | holds 'abs($1 / $2 - 1) < 3e-3 && abs($3 / $2 - 1) < 3e-3'
    refuses 2 "no rows for G mu" "snr vv.loop --detector lisa --dir 1,1 ${source[*]} --confusion omega.tsv"
}

@test "a map of the S/N opens in healpy, has the directions' values, and is the same on any threads" {
    job="snr odd.loop --detector lisa ${source[*]} ${quiet[*]}"
    same "$job --nside 8 --fits --threads 1" "$job --nside 8 --fits --threads 3"
    $job --nside 8 -o snr.fits
    fitsverify -q snr.fits
    read -r theta phi peak < <("$PYTHON" -c 'import healpy; m = healpy.read_map("snr.fits"); print(*healpy.pix2ang(8, m.argmax()), m.max())')
    $job --dir "$theta,$phi" | get snr | holds "abs(\$1 / $peak - 1) < 2e-2"

    plot snr.fits --width 60 --export map -o map.png
    grep -q "column_name = 'snr'" map/plot.gp
    coloured map.png 0.2
    $job --dir cusp:1 --bins 3 | plot -o bins.png
    coloured bins.png 0.001
    refuses 2 "S/N" "skysum snr.fits"
}

@test "bad sources and curves are named, and a loop with no mode in the band is silent" {
    job="snr vv.loop --dir 1,1 --gmu 1e-12"
    refuses 2 "unit" "$job --detector lisa --length 0.2 --distance 1kpc"
    refuses 2 "distance.*redshift" "$job --detector lisa --length 1pc --distance 1kpc --redshift 1"
    printf '1 1e-40\n3 1e-40\n2 1e-40\n' >backwards
    refuses 2 "backwards|rise" "$job --detector backwards --curve sn --length 1pc --distance 1kpc"
    refuses 2 "G mu|Gmu|tension" "census vv.loop --detector lisa --gmu 0.5"
    make_ground_curve
    refuses 2 "overlap" "background --power-law 4/3 --gmu 1e-10 --detector ground.txt --curve asd --pair"

    run --separate-stderr -0 snr vv.loop --dir 1,1 --gmu 1e-12 --detector lisa --length 1km --distance 1kpc
    [[ $stderr == *"S/N is 0"* && $(get snr <<<"$output") == 0 ]]
}

@test "the counts match those made apart from loopbeam" {
    unless_sanitized "long sums"
    rows_of census | sed -n '1p;5,7p;9p' >reference
    [[ -s reference ]]
    while IFS=$'\t' read -r loop model gmu duration threshold overdensity within confusion bursts _ bursters _ repeaters _ z; do
        # shellcheck disable=SC2086
        loopgen $loop | census --detector "$NOISE" --channels 2 --model "$model" --gmu "$gmu" --duration "$duration" \
            --threshold "$threshold" --overdensity "$overdensity" --within "$within" --confusion "$confusion" >counts.tsv
        get bursts bursts_err bursters bursters_err repeaters repeaters_err <counts.tsv | xargs -n 2 |
            paste - <(printf '%s\n' "$bursts" "$bursters" "$repeaters") | holds 'NF == 3 && abs($1 - $3) <= $2 + 0.01 * $1 && $2 <= 0.03 * $1'
        get z_median <counts.tsv | holds "abs(\$1 / $z - 1) < 0.05"
    done <reference
}

@test "the counts of several loops are their mean, on any threads; superstrings have more" {
    loopgen random --segments 5 --seed 3 -o kinked.loop
    job="census --detector lisa --gmu 1e-14,1e-12 --tol 0.1 --confusion none"
    same "$job kinked.loop --threads 1" "$job kinked.loop --threads 3"
    $job kinked.loop | get bursts bursts_err >kinked
    $job vv.loop | get bursts bursts_err >smooth
    $job vv.loop kinked.loop -o both.tsv
    get bursts bursts_err <both.tsv | paste - kinked smooth | holds 'abs($1 - ($3 + $5) / 2) <= $2 + ($4 + $6) / 2'
    $job kinked.loop --reconnection 0.25 | get bursts | paste - kinked | holds 'abs($1 / $2 - 4) < 1e-6'

    plot both.tsv --export counts -o counts.png
    near "$(drawn counts 1 | awk '{ print $2 }')" "$(get bursts <both.tsv)" 1e-12
}

@test "the background's S/N matches, and the least tension reaches the threshold" {
    heard() { background --power-law 4/3 --detector "$NOISE" "$@"; }
    heard --gmu 1e-14,1e-16,1e-17 -o snr.tsv
    get snr snr_err <snr.tsv | paste - <(rows_of background_snr | cut -f 6) | holds 'abs($1 - $3) <= $2 && $2 < 2e-3 * $3'

    least=$(heard --gmu 1e-10 --threshold 30 | sed -n 's/^# least-tension: \([^ ]*\).*/\1/p')
    heard --gmu "$least" | get snr | holds 'abs($1 / 30 - 1) < 0.015'
    heard --gmu 1e-16 --pair --duration 8yr | get snr | holds 'abs($1 / 91.331 - 2) < 2e-3'
}

@test "the power-law-integrated curve's lowest point is the flat background that reaches the threshold" {
    background --power-law 4/3 --gmu 1e-12 | plot --over "$NOISE" --curve sn --duration 1yr --threshold 3 --export picture -o omega.png
    drawn picture 3 | sort -g -k 2 | sed -n 1p | holds 'abs($2 / (3 * 2.00113e-14) - 1) < 2e-3'
    background --power-law 4/3 --gmu 1e-12 | plot --over lisa -o lisa.svg
    grep -q 'LISA: noise' lisa.svg
}
