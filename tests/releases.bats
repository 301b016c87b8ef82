#!/usr/bin/env bats
# Scripts written for earlier releases keep working, and summed rows are never a surprise.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

keeps() { # release
    "$ROOT/tests/releases/run" "$ROOT/tests/releases/$1.commands" >results
    awk -f "$ROOT/tests/releases/compare.awk" "$ROOT/tests/releases/$1.results" results
}

# bats test_tags=slow
@test "the commands of 21220e5 give its columns, statuses and values" {
    unless_sanitized "long streams of text"
    keeps 21220e5
}

# bats test_tags=slow
@test "the commands of 3a5fd5b do too, and a changed value, name or status would show" {
    unless_sanitized "long sums"
    keeps 3a5fd5b
    for change in 's/^73\.876/73.877/' 's/Omega_h2\t/Omega\t/' 's/^status 3/status 2/'; do
        sed "$change" results >changed
        run ! awk -f "$ROOT/tests/releases/compare.awk" "$ROOT/tests/releases/3a5fd5b.results" changed
    done
}

@test "the commands of 40ac937 do too" {
    unless_sanitized "long evolutions"
    keeps 40ac937
}

@test "stored plans and sums of 3a5fd5b, of bands and in the time domain, give what it gave" {
    for name in bands time-domain; do
        stored=$ROOT/tests/formats/1/$name
        near "$(gzip -dc "$stored.flux.gz" | skysum --total | get "${RATES[@]}")" "$(<"$stored.rates")" 1e-9
        near "$(gzip -dc "$stored.centers.gz" | integrate | assemble | skysum --total | get "${RATES[@]}")" "$(<"$stored.rates")" 1e-3
    done
}

@test "a stream that was summed for speed gives real directions to whoever asks for them" {
    centers --modes all --tol 1e-2 vv.loop -o plan.lb
    integrate plan.lb --text | get theta Iminus_x_re | awk '!seen[$1]++ { angles++ } $2 != 0 { lit++ } END { exit angles < 20 || lit < 1000 }'
    integrate plan.lb | assemble --stokes --text | get power Q U V | holds 'abs(sqrt($2^2 + $3^2 + $4^2) - $1) <= 1e-9 * $1'
}

@test "--explain names the route, and the pipelines pass it on" {
    [[ $(total vv.loop --bins 1 --explain) == "route: fit"* ]]
    [[ $(total random --segments 30 --explain) == "route: closed-form"* ]]
    [[ $(total random --harmonics 32 --explain) == "route: sampled"* ]]
    [[ $(spectrum vv.loop --modes 1:5 --explain) == "route: mode-skies"* ]]
    [[ $(beam vv.loop --modes 5 --explain) == "route: given-sky"* ]]
    [[ $(ensemble vv.loop --explain) == *"route: "*"cost: "* ]]
}

@test "a program that was built against the header of 40ac937 runs with this shared library" {
    unless_sanitized "the program is not sanitized"
    old=$ROOT/tests/releases/40ac937
    cc -I "$old" "$old/program.c" -L "$LOOPBEAM_BUILD" -lloopbeam -lchealpix -lm -o program
    LD_LIBRARY_PATH=$LOOPBEAM_BUILD ./program

    # Each struct and each prototype of that header stands word for word in this one.
    declarations() { cc -E -P "$1" | tr -s ' \n' '  ' | sed -E 's/(\} lb_[a-z_]+|\)); ?/&\n/g' | sed -E 's/^.*(typedef struct \{)/\1/; s/ $//' | grep lb_ | sort; }
    declarations "$old/loopbeam.h" >before
    declarations "$ROOT/lib/loopbeam.h" >now
    (($(wc -l <before) > 40))
    [[ -z $(comm -23 before now | tee /dev/stderr) ]]
}
