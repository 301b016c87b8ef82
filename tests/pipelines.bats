#!/usr/bin/env bats
# Pictures, scans, jobs on many cores, the examples and the manual.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

@test "a known peak lands where it should, in each projection" {
    # The Turok cusp along +x, turned to theta = pi/3, phi = pi/2.
    loopgen turok --alpha 1/5 --phi -pi/2 --rotate 0,1,0,-pi/6 --rotate 0,0,1,pi/2 >loop
    beam loop --modes 1e6 --patch pi/3,pi/2,0.05 -o patch.fits
    brightest() { skygrid "$@" patch.fits | get x y value | grep -v nan | sort -g -k 3 | tail -n 1 | cut -f 1,2; }
    near "$(brightest --theta-phi)" "1.5708 1.0472" 0.02
    near "$(brightest)" "0.9148 0.404" 0.02
    near "$(brightest --zoom 1.1472,1.4708 --radius 0.2 --width 100)" "0.0865 0.096" 0.012
    plot patch.fits --bare -o mollweide.png
    plot patch.fits --bare --theta-phi -o flat.png
    near "$("$PYTHON" "$ROOT/tests/find_peak.py")" "0.25 0.333 0.729 0.298" 0.015
}

@test "plot draws every kind of input, as PNG and PDF" {
    beam aco --modes 20 --nside 16 --stokes -o map.fits
    beam vv.loop --modes 1e9 --multiorder -o fine.fits
    plot map.fits --column V --width 100 -o 1.png
    plot fine.fits --zoom peak --log --width 100 -o 2.pdf
    spectrum vv.loop --modes 1:5 --power-only | plot -o 3.png
    total vv.loop --tol 1e-2 --bins 1 | plot -o 4.pdf
    waveform --dir 1,1 --samples 32 --bare vv.loop | plot -o 5.png
    waveform --dir 1,1 --samples 32 --spectrum vv.loop | plot -o 6.png
    for picture in *.png; do
        [[ $(head -c 4 "$picture" | tail -c 3) == PNG ]]
        coloured "$picture" 0.001
    done
    for picture in *.pdf; do [[ $(head -c 4 "$picture") == %PDF ]]; done
    refuses 2 "centers" "centers --modes 1 vv.loop | plot -o 7.png"
    refuses 2 "no mode 3" "plot map.fits --mode 3 -o 7.png"
    [[ ! -e 7.png ]]
}

@test "a picture has a physicist's title, a user's curve, and a script that draws it again" {
    beam vv --alpha 1/2 --phi pi/4 --modes 1e4 --nside 2 | plot --width 40 --export map -o map.png
    grep -q 'α = 1/2, Φ = π/4,.*m = 10⁴' map/plot.gp

    printf '# f [Hz], Omega h^2\n1e-4, 1e-9\n1e-3, 1e-13\n1e-2, 1e-10\n' >"my detector.csv"
    background --power-law 4/3 --gmu 1e-10 | plot --over "my detector.csv" --export omega -o omega.png
    grep -q '^"my detector' omega/data
    for picture in map omega; do (cd "$picture" && LC_ALL=C.UTF-8 gnuplot plot.gp) | cmp - "$picture.png"; done
    printf 'f hc\n1 1e-20\n2 1e-21\n' >strain.txt
    background --power-law 4/3 --gmu 1e-10 | plot --over strain.txt --export strain -o strain.png
    near "$(drawn strain 2 | head -n 1)" "1 $(calc '2 * pi^2 / 3 * 1e-40 / (1e5 / 3.0856775814913673e22)^2')" 1e-10

    # A short logarithmic axis has marks, and no two alike.
    background --power-law 4/3 --gmu 1e-10 | plot --range 1e-3:5e-2 -o short.svg
    sed -e ':more' -e '/<text>/{/<\/text>/!{N;b more};s/<[^>]*>//g;s/[[:space:]]//g;p}' -n short.svg | grep '^[0-9]' >marks
    (($(wc -l <marks) >= 8))
    [[ -z $(sort marks | uniq -d) ]]

    # The burst is tiny beside the constant in the strain.
    waveform --dir cusp:1 --rate 64 --duration 1s --gmu 1e-10 --length 20pc --distance 10kpc vv.loop | plot --export burst -o burst.png
    awk '/^-?[0-9]/ && !n++ { exit $2 != 0 }' burst/data
    scan gv --angle 30deg:90deg:2 | plot --export scan -o scan.png
    grep -q -x 'panels = 1' scan/plot.gp
}

@test "scan tabulates a grid, and leaves out a loop that diverges" {
    scan vv --alpha 1/4:1/2:2 --phi 0:pi/4:2 --modes 1:50 -o grid.tsv --plot grid.png
    near "$(get alpha phi P pdot Ldot <grid.tsv | tail -n 1)" "0.5 0.785398 53.81427 5.66822 4.18091" 1e-3
    [[ $(get alpha <grid.tsv | wc -l) == 4 ]]
    coloured grid.png 0.05
    scan gv --angle 0:pi/2:2 >line.tsv
    near "$(get P <line.tsv)" 44.36142 5e-3
    grep -q '^# left-out: at 0, .*diverges' line.tsv
    refuses 2 "outside" "scan vv --alpha 0:2:3 --phi 0"
}

@test "GNU parallel gives the unsplit bytes, and a rerun does only what is missing" {
    shards vv.loop --shards 4 --modes 50,60 --nside 16 --stokes -o map.fits
    beam vv.loop --modes 50,60 --nside 16 --stokes | cmp - map.fits
    rm map.fits map.fits.work/3.done
    kept=$(stat -c '%i %y' map.fits.work/[124].done)
    echo 2/: >hosts # parallel's name for this machine
    shards vv.loop --shards 4 --modes 50,60 --nside 16 --stokes --hosts hosts -o map.fits
    [[ $(stat -c '%i %y' map.fits.work/[124].done) == "$kept" ]]
    beam vv.loop --modes 50,60 --nside 16 --stokes | cmp - map.fits
    refuses 2 "holds another job" "shards odd.loop --shards 4 --modes 50,60 --nside 16 --stokes -o map.fits"
    shards vv.loop --shards 3 --modes 1:6 --total | cmp - <(spectrum vv.loop --modes 1:6 --total)
    refuses 3 "a task failed" "shards aco --shards 2 --modes 1 --method fft -o failed.tsv"
    [[ ! -e failed.tsv ]]
}

@test "a scan of over 1000 points fits a default Slurm, and another 'parallel' is named" {
    mkdir mock
    cat >mock/sbatch <<'END'
#!/bin/sh
echo "$@" >>"$SUBMITTED"
echo 7
END
    printf '#!/bin/sh\necho "parallel: invalid option" >&2; exit 1\n' >mock/parallel
    printf '#!/bin/sh\necho "MaxArraySize = 1001"\n' >mock/scontrol
    chmod +x mock/*

    SUBMITTED=$PWD/submitted PATH=$PWD/mock:$PATH scan vv --alpha 0.1:0.9:40 --phi 0:3:30 --slurm -o grid.tsv
    grep -q -e '--array 1-1000 ' submitted
    grep -q -e '--dependency afterok:7' submitted
    [[ $(cat grid.tsv.work/missing.* | wc -l) == 1200 ]]

    refuses 3 "GNU" "PATH=$PWD/mock:\$PATH scan gv --angle 1:2:2"
}

@test "Slurm's limit on an array is kept, and a job that is queued is not submitted again" {
    mkdir mock
    printf '#!/bin/sh\necho "$@" >>calls\necho 7\n' >mock/sbatch
    printf '#!/bin/sh\necho "SchedulerParameters = bf_continue,max_array_tasks=100"\n' >mock/scontrol
    printf '#!/bin/sh\necho 7\n' >mock/squeue
    chmod +x mock/*
    PATH=$PWD/mock:$PATH

    shards vv.loop --shards 200 --modes 1:9 --slurm -o one.tsv
    grep -q -e '--array 1-100 ' one.tsv.work/calls
    shards vv.loop --shards 200 --modes 1:9 --slurm --jobs 30 -o two.tsv
    grep -q -e '--array 1-30 ' two.tsv.work/calls

    refuses 3 "already submitted" "shards vv.loop --shards 200 --modes 1:9 --slurm -o one.tsv"
    [[ $(grep -c -e --array one.tsv.work/calls) == 1 ]]
}

@test "a task that the scheduler skips is a failure, and never another task's numbers" {
    export PARALLEL="--joblog $PWD/log --resume"
    ensemble vv.loop --modes 1 -o first.tsv
    refuses 3 "left no result" "ensemble odd.loop vv.loop --modes 1 -o second.tsv"
    refuses 3 "left no result" "scan gv --angle 1:2:2 --modes 1 -o third.tsv"
    refuses 3 "left no result" "shards vv.loop --shards 2 --modes 1:4 -o fourth.tsv"
    [[ ! -e second.tsv && ! -e third.tsv && ! -e fourth.tsv ]]
}

@test "the same job started twice gives one right table, and a link is written through" {
    for seed in 1 2 3 4 5 6; do loopgen random --seed $seed -o "$seed.loop"; done
    ensemble ./?.loop --modes 1:9 -o alone.tsv

    echo old >real.tsv
    ln -s real.tsv link.tsv
    ensemble ./?.loop --modes 1:9 -o link.tsv &
    ensemble ./?.loop --modes 1:9 -o link.tsv
    wait $!
    [[ -L link.tsv ]]
    cmp alone.tsv real.tsv

    ln -s real.svg link.svg
    plot alone.tsv -o link.svg
    [[ -L link.svg && -s real.svg ]]
}

@test "a scan does not reuse the results of a file that has changed" {
    loopgen random --segments 5 --seed 1 -o kinked.loop
    scan file kinked.loop --smooth 0.1:0.2:2 --modes 1 -o table.tsv
    loopgen random --segments 5 --seed 2 -o kinked.loop
    refuses 2 "holds another job" "scan file kinked.loop --smooth 0.1:0.2:2 --modes 1 -o table.tsv"
}

@test "the examples of other tools run, and agree with skysum" {
    beam vv.loop --modes 100 --nside 64 -o beam.fits
    beam vv.loop --modes 1e9 --multiorder -o fine.fits
    spectrum vv.loop --modes 1:10 -o spectrum.tsv
    waveform --dir 2,0.2 --samples 64 --gmu 1e-9 --length 1pc --distance 1kpc --bare vv.loop -o strain.txt
    examples=$ROOT/examples P=$(skysum beam.fits | get P) ten=$(spectrum vv.loop --modes 1:10 --total | get P)
    near "$("$PYTHON" "$examples/healpy_map.py" beam.fits healpy.png)" "$P $P" 1e-5
    near "$("$PYTHON" "$examples/multiorder.py" fine.fits | head -n 1)" "$(skysum fine.fits | get P)" 1e-20
    near "$("$PYTHON" "$examples/tables.py" spectrum.tsv strain.txt)" "$ten $ten $(calc '1.02927125054e8 / 128')" 1e-4
    gnuplot -c "$examples/spectrum.gp" spectrum.tsv >gnuplot.png
    # shellcheck disable=SC2046
    g++ "$examples/healpix_map.cpp" $(pkg-config --cflags --libs healpix_cxx) -o healpix_map
    near "$(./healpix_map beam.fits)" "$P" 1e-12
    coloured healpy.png 0.2
    coloured gnuplot.png 0.0005
}

@test "a loop is drawn closed, also where its corners lie on the edge of the box" {
    printf '1 0 0 4\n-0.5 0.866 0 4\n-0.5 -0.866 0 4\n' >minus
    printf '0.6 0 0.8 3\n0 1 0 3\n-0.6 0 -0.8 3\n0 -1 0 3\n' >plus
    loopgen segments --minus minus --plus plus | plot --times 0,1/8 -o string.svg

    # The second curve's path ends where it began, after its seven corners.
    grep -m 1 "stroke='rgb(230" string.svg | grep -o '[ML][0-9.]*,[0-9.]*' | cut -c 2- >corners
    [[ $(head -n 1 corners) == "$(tail -n 1 corners)" ]]
    [[ $(wc -l <corners) == 8 ]]
}
