#!/usr/bin/env bats
# Bands of modes, and sampled sums.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "a band is the sum of its modes, over the sky and in each pixel" {
    loopgen random --segments 9 --seed 4 -o kinked.loop
    for loop in kinked.loop odd.loop; do
        spectrum $loop --modes 20:60 --each-mode --total | get P pdot_x Ldot_y >each
        for tol in 1e-2 1e-6; do
            spectrum $loop --modes 20:60 --band --tol $tol | get P pdot_x Ldot_y P_err pdot_err Ldot_err | paste - each |
                holds "abs(\$1 - \$7) <= \$4 && abs(\$2 - \$8) <= \$5 && abs(\$3 - \$9) <= \$6 && \$4 <= $tol * \$1"
        done

        centers --modes 20:60 --nside 2 $loop | integrate | assemble --text | get theta phi power |
            awk '{ sum[$1 " " $2] += $3 } END { for (at in sum) printf "%s %.17g\n", at, sum[at] }' | sort >each
        beam $loop --modes 20:60 --band --nside 2 | assemble --text | get theta phi power | tr '\t' ' ' | sort | paste - each |
            holds '$1 == $4 && $2 == $5 && abs($3 - $6) < 1e-8'
    done
}

@test "a wide band is sampled, and each pixel's error covers the sum of its modes" {
    loopgen random --segments 6 --seed 2 -o loop
    sky=(--dir "1,2" --dir "2,0.5" --dir "0.4,4" --dir "2.5,5")
    centers --modes 1e4:5e4 "${sky[@]}" loop | integrate --power-only | assemble --text | get theta power |
        awk '{ sum[$1] += $2 } END { for (at in sum) printf "%s %.17g\n", at, sum[at] }' | sort >each
    centers --modes 1e4:5e4 --band --tol 3e-2 "${sky[@]}" loop | integrate | assemble --text | get theta power power_err | sort |
        paste - each | holds '$1 == $4 && abs($2 - $5) <= $3 && $3 < 0.3 * $2'

    beam loop --modes 1e3:1e9 --band --nside 4 --tol 1e-2 -o band.fits
    fitsverify -q band.fits
    run --separate-stderr -0 plot band.fits --width 60 --export band -o band.png
    [[ $stderr == *--multiorder* ]]
    near "$(get value <band/data | grep -v nan | sort -g | tail -n 1)" "$(assemble --text band.fits | get power | sort -g | tail -n 1)" 1e-6
    coloured band.png 0.2
}

@test "a band's map is within its tolerance of the peak, and its errors cover the exact sums, in the brightest pixels too" {
    unless_sanitized "long sums"
    loopgen random --segments 12 --decades 3 --seed 5 -o loop
    pixels() { centers loop --modes 1e3:5e3 --band --nside 12 "$@" | integrate --power-only | assemble --text | get power power_err; }
    pixels --tol 1e-7 >exact
    peak=$(sort -g exact | tail -n 1 | cut -f 1)

    for tolerance in "" 2e-2; do
        pixels ${tolerance:+--tol $tolerance} | paste - exact | sort -g -r -k 3 >both
        holds "\$2 <= ${tolerance:-1e-2} * $peak" <both
        awk '{ miss = ($1 - $3)^2 > ($2 + $4)^2; all += miss; bright += miss && NR <= 100 } END { print all / NR, bright }' both |
            holds '$1 <= 0.01 && $2 <= 3'
    done
}

@test "modes that share skies have the sums of those with their own" {
    loopgen random --segments 20 --decades 8 -o loop
    near "$(spectrum loop --modes 1:24 --summed | get m "${RATES[@]}")" "$(spectrum loop --modes 1:24 --each-mode | get m "${RATES[@]}")" 1e-8
}

@test "a sampled total obeys rotation and translation, and agrees with the time domain and with vv" {
    unless_sanitized "long sums"
    loopgen random --segments 5 --seed 3 -o loop
    total loop --tol 1e-5 --effort 0.1 2>notices >exact.tsv || grep -q 'not reached' notices
    get P P_err <exact.tsv | holds '$2 < 2e-4 * $1'

    # A quarter turn about z takes (x, y) to (-y, x). A shift by d adds d x pdot to Ldot.
    total loop --rotate 0,0,1,pi/2 --translate 0,0,0.3 --tol 2e-3 | get "${RATES[@]}" P_err pdot_err Ldot_err |
        paste - <(get "${RATES[@]}" <exact.tsv) |
        holds 'abs($1 - $11) <= $8 && sqrt(($2 + $13)^2 + ($3 - $12)^2 + ($4 - $14)^2) <= $9 &&
            sqrt(($5 + $16 + 0.3 * $12)^2 + ($6 - $15 + 0.3 * $13)^2 + ($7 - $17)^2) <= $10 && $10 < 0.1'

    centers vv.loop --modes all --tol 1e-3 | integrate | assemble | skysum --total | get P Ldot_x Ldot_y Ldot_z P_err Ldot_err |
        holds 'abs($1 - 73.87618) <= $5 && sqrt($2^2 + ($3 + 4.113291)^2 + ($4 - 3.366039)^2) <= $6 && $6 < 0.05'
}

# bats test_tags=slow
@test "a sampled sum has the same bytes on any threads, in text, and in shards" {
    loopgen random --segments 30 --decades 8 -o loop
    job=(--modes all --tol 3e-2 loop)
    centers "${job[@]}" --threads 1 | integrate --threads 1 | assemble -o one
    centers "${job[@]}" --threads 2 | integrate --threads 2 | assemble -o two
    cmp one two

    same "centers ${job[*]} --summed | integrate | assemble" "centers ${job[*]} --summed --text | integrate --text | assemble"

    # Real directions are the same, whichever stage is first to ask for them.
    job=(--modes all --tol 0.1 loop)
    centers "${job[@]}" --text | integrate --power-only | assemble --text -o first
    same "cat first" "centers ${job[*]} | integrate --power-only --text | assemble --text"
    same "cat first" "centers ${job[*]} | integrate --power-only | assemble --text"
    job=(--modes all --tol 3e-2 loop)

    for i in 1 2 3; do centers "${job[@]}" --shard $i/3 | integrate -o shard$i; done
    assemble shard2 shard3 shard1 -o joined
    cmp one joined
}

@test "a loop like a simulation's: segments of all lengths, a quiet map, and bins that add up" {
    loopgen random --segments 150 --decades 8 -o loop
    awk 'NF == 4 && $1 ~ /^[-0-9]/ { print $4 }' loop | sort -g | sed -n '1p;$p' | paste -s | holds '$2 / $1 > 1e7'

    run --separate-stderr -0 beam loop --modes 1000 --nside 16 -o map.fits
    [[ -z $stderr ]]

    centers --modes all --tol 1e-2 loop | integrate | assemble -o all.lb
    near "$(skysum --bins 2 all.lb | get P | awk '{ s += $1 } END { printf "%.12f", s }')" "$(skysum --total all.lb | get P)" 1e-9
}

@test "a tolerance that would cost too much is refused from the pilot, with its price" {
    unless_sanitized "long sums"
    refuses 3 "would take .* seconds.*--effort" "total random --harmonics 12 --tol 1e-7 --bins 1"
    refuses 3 "closed form, which would take .* seconds.*--effort" "total random --harmonics 64 --tol 1e-7"
    refuses 3 "closed form, which would take .* seconds.*--effort" "total random --segments 5000 --tol 1e-7"
}

@test "the open last bin of a sampled sum follows the cusps' law" {
    law=$(centers --cusps odd.loop | get coefficient | awk '{ sum += $1 } END { print 3 * sum / 1e4 }')
    total odd.loop --tol 1e-2 --bins 1 | get P P_err | tail -n 1 | holds "abs(\$1 - $law) <= \$2 && \$2 < 0.05 * $law"
}
