#!/usr/bin/env bats
# Input that goes wrong.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "every tool and pipeline has help with examples, and a version" {
    for command in loopgen centers integrate assemble skysum compare waveform skygrid fragment evolve background ensemble beam spectrum total plot scan shards; do
        [[ $(loopbeam $command --help) == "Usage: $command "*Examples:* ]]
        [[ $(loopbeam $command --version) == "$command (loopbeam) "* ]]
        refuses 2 "^$command: unknown option" "$command --no-such-option"
    done
}

@test "bad arguments name their cause" {
    while IFS='|' read -r message command; do refuses 2 "$message" "$command"; done <<'END'
alpha is 1.5, outside|loopgen turok --alpha 1.5 --phi 0
--alpha: 'nan' is not|loopgen vv --alpha nan --phi 0
needs --phi|loopgen vv --alpha 1
does not take|loopgen gv --angle 1 --alpha 1
'0' is not a mode|centers --modes 0 vv.loop
'1.5' is not a mode|centers --modes 1.5 vv.loop
from 1 to 10\^12|centers --modes 1000000000001 vv.loop
runs backwards|centers --modes 9:3 vv.loop
from 1 to 32768|centers --modes 1 --nside 1e9 vv.loop
power of two|centers --modes 1 --nside 6 --nest vv.loop
theta is outside|centers --modes 1 --dir 90,0 vv.loop
not a shard|centers --modes 1 --shard 0/3 vv.loop
chooses its own sky|centers --modes all --nside 4 vv.loop
cannot open nothing|centers --modes 1 nothing
no method 'magic'|integrate --method magic
only with --method asymptotic|integrate --order 1
stops at m = 10\^8|centers --modes 1e12 --dir 1,1 vv.loop | integrate --method direct >/dev/null
FITS holds HEALPix|centers --modes 1 vv.loop | integrate | assemble -o x.fits
no weights|centers --modes 1 --dir 1,1 vv.loop | integrate | assemble | skysum
got a loop|integrate vv.loop
expected integrals.*got centers|centers --modes 1 vv.loop | assemble
it is a FITS map|centers --modes 1 --nside 1 vv.loop | integrate | assemble --fits | integrate
expected flux.*got integrals|centers --modes 1 vv.loop | integrate | skysum
expected a loop|centers --modes 1 vv.loop | centers --modes 1
not a loopbeam stream|echo hello | skysum
it is empty|true | assemble
END
}

@test "past a limit the refusal is quick, with little memory" {
    unless_sanitized "the sanitizers need more address space"
    { printf '\x89LBM\r\n\x1a\n\xff\xff\xff\x0f' && head -c 100 /dev/zero; } >counted
    echo "1e9 1 0 0 0 1 0" >harmonic
    while IFS='|' read -r message command; do refuses 2 "$message" "ulimit -v 400000 -t 5; $command"; done <<'END'
limit of 1000000 modes|centers --modes 1:1e12 vv.loop
limit of 2048 harmonics|loopgen fourier --minus harmonic --plus harmonic
from 2 to 1000000|loopgen random --segments 1e9
longer than the limit|head -c 3000000 /dev/zero | tr '\0' 1 >long; integrate long
longer than the limit|centers --modes 1 --dirs long vv.loop
cut short|integrate counted
END
}

@test "a failed run leaves an older file as it was, and nothing else" {
    mkdir out && echo old >out/map.fits
    centers --modes 9 --nside 32 vv.loop | integrate >whole
    refuses 2 "cut short" "head -c -1 whole | assemble -o out/map.fits"
    refuses 3 "cannot write out/map.fits: File too large" "ulimit -f 20; assemble whole -o out/map.fits"
    refuses 3 "No space left" "assemble whole >/dev/full"
    refuses 3 "No space left" "assemble --fits whole -o /dev/full"
    refuses 3 "No space left" "loopgen aco >/dev/full"
    refuses 3 "cannot write no/such" "loopgen aco -o no/such"
    [[ $(ls -A out) == map.fits && $(<out/map.fits) == old ]]
}

@test "killing any stage leaves no output, and an older one intact" {
    mkdir out && echo old >out/map.fits
    for victim in 0 1 2; do
        mkfifo "a$victim" "b$victim"
        centers --modes 1000 --nside 4096 vv.loop >"a$victim" &
        stages=($!)
        integrate <"a$victim" >"b$victim" &
        stages+=($!)
        assemble -o out/map.fits <"b$victim" &
        stages+=($!)
        sleep 0.5
        kill -KILL "${stages[victim]}"
        ended=0 && wait "${stages[2]}" || ended=$?
        wait "${stages[@]}" || true
        ((ended != 0))
        [[ $(ls -A out) == map.fits && $(<out/map.fits) == old ]]
    done
}

@test "a closed pipe ends quietly" {
    run --separate-stderr -0 bash -o pipefail -c "centers --modes 1 --nside 512 vv.loop | integrate --text | head -n 1"
    [[ $output == "# loopbeam: integrals" && -z $stderr ]]
}

@test "on a terminal: usage in place of waiting, text in place of binary, and progress" {
    run -2 script -qec integrate /dev/null
    [[ $output == *"Usage: integrate"* ]]
    [[ $(script -qec "centers --modes 1 --dir 1,1 vv.loop" /dev/null) == "# loopbeam: centers"* ]]
    [[ $(script -qec "centers --modes 1 --nside 8 vv.loop | integrate >out" /dev/null) == *"integrate: "*"% after"* ]]
}

# bats test_tags=slow
@test "odd file names work everywhere" {
    for name in 'a b' 'c[1](x)+2' "it's \"q\"" '!bang' '-dash' '$(touch hit) `touch hit` {}'; do
        loopgen vv --alpha 1/2 --phi pi/4 -o "$name.loop"
        beam --modes 2 --nside 4 -o "$name.fits" -- "$name.loop"
        shards --shards 2 --modes 2 --nside 4 -o "$name.2.fits" -- "$name.loop"
        compare --max-mrd 0 -- "$name.fits" "$name.2.fits"
        skysum -o "$name.tsv" -- "$name.fits"
        plot --width 40 -o "$name.png" -- "$name.fits"
        echo 1 2 >"$name.dirs"
        centers --modes 1 --dirs "$name.dirs" -- "$name.loop" | integrate >/dev/null
        scan gv --angle 1:2:2 --modes 1 -o "$name.scan" --plot "$name.scan.png"
        [[ -s $name.png && -s $name.tsv && -s $name.scan.png ]]
    done
    [[ ! -e hit ]]
}

@test "users' text stays text in gnuplot, FITS and HTML" {
    text='`touch hit` "$(touch hit)" '"'"'; system("touch hit") @x <b>&'
    beam vv.loop --modes 2 --nside 2 | plot --width 40 --title "$text" -o titled.png
    beam vv.loop --modes 2 --nside 2 | plot --width 40 --title "" -o plain.png
    run -1 cmp -s titled.png plain.png
    printf '0 0 1 1\n0 0 -1 1\n' >"$text"$'\nEND é'
    beam segments --minus "$text"$'\nEND é' --plus "$text"$'\nEND é' --modes 2 --nside 2 -o map.fits
    fitsverify -q map.fits
    skysum map.fits | grep -F '`touch hit`'
    plot --width 40 map.fits -o map.png
    printf 'a\tb\t%s\n' "$text" | awk -f "$ROOT/pipelines/paper/page.awk" - /dev/null | grep -F '&lt;b&gt;&amp;'
    [[ ! -e hit && -z $(find "$ROOT/pipelines" -name hit) ]]
}

@test "results do not depend on the locale" {
    localedef -i de_DE -f UTF-8 "$PWD/de_DE.UTF-8"
    [[ $(LOCPATH=$PWD LC_ALL=de_DE.UTF-8 /usr/bin/printf %.1f 1) == 1,0 ]]
    job='spectrum vv --alpha 0.5 --phi 0.7 --modes 1,2 && scan gv --angle 0.5:1.5:2 --modes 1 && beam vv.loop --modes 2 --nside 2 &&
        loopgen turok --alpha 0.5 --phi 0.7 | centers --modes 3 --dir 0.5,1.5 --text | integrate --text | assemble --text'
    bash -c "$job" >plain
    # glibc itself leaks when LOCPATH is set.
    env LOCPATH="$PWD" LC_ALL=de_DE.UTF-8 ASAN_OPTIONS=detect_leaks=0 bash -c "$job" >german
    cmp plain german
}
