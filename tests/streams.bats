#!/usr/bin/env bats
# Streams: their two forms, threads, shards, and old formats.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

JOBS=("--modes 5,700 --nside 8" "--modes 1:120 --nside 2 --nest" "--modes 3,9,500 --tol 1e-4" "--modes 1e7 --multiorder --tol 1e-3" "--modes 1,1e9 --dir 1,2 --dir 0.3,4")

@test "the same bytes on 1 and 2 threads, from text and from binary" {
    for job in "${JOBS[@]}"; do
        read -r -a options <<<"$job"
        centers "${options[@]}" --threads 1 odd.loop | integrate --threads 1 | tee integrals | assemble --threads 1 >one
        centers "${options[@]}" --threads 2 odd.loop | integrate --threads 2 | tee integrals2 | assemble --threads 2 >two
        cmp integrals integrals2
        cmp one two
        centers "${options[@]}" --text --threads 2 odd.loop | integrate --text | assemble --text >text
        assemble --text one | cmp - text
    done
    same "centers --modes all --tol 1e-3 odd.loop --threads "{1,2}
    same "centers --modes all --tol 1e-4 vv.loop --threads "{1,2}
    same "beam odd.loop --modes 9 --threads "{1,2}
}

@test "a header holds the history and the units, and nothing of the machine" {
    centers --modes 2 --dir 1,1 "$PWD/vv.loop" | integrate --method direct | assemble --text -o "$PWD/flux"
    [[ $(sed -n 's/^# history: //p' flux | paste -s -d '|') == "loopgen vv --alpha 1/2 --phi pi/4|centers --modes 2 --dir 1,1|integrate --method direct|assemble" ]]
    grep -q '^# units: l = 1' flux
    run -1 grep -F -e "$PWD" -e "$(date +%Y-)" flux
}

@test "awk may drop rows and reorder columns between stages" {
    centers --modes 3,4 --nside 4 --text odd.loop | awk '/^#/ || $1 != 3' | integrate --text 2>notice |
        awk '!/^#/ { first = $1; $1 = $2; $2 = first } 1' | assemble -o filtered.fits
    grep -q 'had 384 rows and has 192' notice
    compare --max-mrd 0 filtered.fits <(beam odd.loop --modes 4 --nside 4)
    centers --modes 3 --nside 4 odd.loop | integrate | assemble --text | awk '/^#/ || $1 == "m" || $2 < 1.5' >north
    run --separate-stderr -0 skysum north
    [[ $stderr == *"partial sums"* ]]
    refuses 2 "pixels missing" "assemble north -o north.fits"
    [[ ! -e north.fits ]]
}

@test "shards in any order give the bytes of the unsplit run" {
    for job in "${JOBS[@]}" "--modes 1:40 --tol 1e-3" "--modes all --tol 1e-2"; do
        read -r -a options <<<"$job"
        for i in 1 2 3; do
            centers "${options[@]}" --shard $i/3 odd.loop | integrate -o integrals$i
            assemble integrals$i -o flux$i
        done
        centers "${options[@]}" odd.loop | integrate | assemble -o whole
        assemble integrals3 integrals1 integrals2 | cmp - whole
        [[ $job == *--dir* ]] || same "skysum flux2 flux3 flux1" "skysum whole"
        [[ $job != *--nside* && $job != *--multi* ]] || same "assemble --fits flux2 flux1 flux3" "assemble --fits whole"
    done
}

@test "shards share the lit pixels evenly" {
    for i in 1 2 3 4; do
        centers --modes 1e4 --nside 64 --shard $i/4 vv.loop | integrate --power-only | assemble --text | grep -c -w ok
    done | sort -n | paste -s | holds '$4 < 1.15 * $1'
}

@test "a missing, repeated or foreign shard is refused by name" {
    shard() { centers --modes 5 --nside 4 --shard "$1" "${@:3}" | integrate | assemble -o "$2"; }
    shard 1/3 one vv.loop && shard 2/3 two vv.loop && shard 3/3 three vv.loop
    shard 3/3 other-loop odd.loop && shard 3/4 other-count vv.loop && shard 3/3 other-tol vv.loop --tol 1e-3
    for tool in skysum "assemble -o map.fits"; do
        refuses 2 "missing shard: 2/3" "$tool three one"
        refuses 2 "missing shard: 1/3 3/3" "$tool two"
        refuses 2 "2/3 is repeated.*two" "$tool one two three two"
        for foreign in other-*; do refuses 2 "$foreign is a foreign shard" "$tool one two $foreign"; done
    done
    refuses 2 "follows the end marker" "cat one two three | assemble >/dev/null"
    [[ ! -e map.fits ]]
}

@test "skysum joins different modes of one loop, and no others" {
    for m in 1 2; do centers --modes $m vv.loop | integrate | assemble -o $m.lb; done
    near "$(skysum --cumulative 2.lb 1.lb | get m P)" "1 4.8641441644 2 12.3985504904" 1e-9
    refuses 2 repeated "skysum 1.lb 1.lb"
    refuses 2 foreign "skysum 1.lb <(centers --modes 2 odd.loop | integrate | assemble)"
}

@test "files of every released format still open, whole" {
    for version in "$ROOT"/tests/formats/*/; do
        expected=$(get "${RATES[@]}" <"$version/sums.tsv")
        near "$(centers --modes 2 --nside 1 "$version/mixed.loop" | integrate | assemble | skysum | get "${RATES[@]}")" "$expected" 1e-8
        for form in lb tsv; do
            near "$(integrate "$version/centers.$form" | assemble | skysum | get "${RATES[@]}")" "$expected" 1e-8
            near "$(assemble "$version/integrals.$form" | skysum | get "${RATES[@]}")" "$expected" 1e-8
            near "$(skysum "$version/flux.$form" | get "${RATES[@]}")" "$expected" 1e-12
        done
        near "$(skysum "$version/map.fits" | get "${RATES[@]}")" "$expected" 1e-12

        # What that release printed for these files.
        near "$(skysum "$version/multiorder.fits.gz" | get P)" "$(<"$version/multiorder.P")" 1e-12
        for stream in "$version"/all*.lb.gz; do
            near "$(gzip -dc "$stream" | skysum --total | get P)" "$(<"${stream%.lb.gz}.P")" 1e-9
        done
    done
    refuses 2 "format version is 2" "sed 's/^# version: 1/# version: 2/' '$version/flux.tsv' | skysum"
}

@test "a forced vector path is obeyed, and an unknown one refused" {
    beam odd.loop --modes 300 --nside 8 -o best.fits
    LOOPBEAM_SIMD=portable beam odd.loop --modes 300 --nside 8 -o portable.fits
    compare --max-mrd 1e-12 best.fits portable.fits
    refuses 2 LOOPBEAM_SIMD "LOOPBEAM_SIMD=mmx centers --modes 1 vv.loop"
}
