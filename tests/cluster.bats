#!/usr/bin/env bats
# Many tasks on machines that are not kind: full disks, NFS, a Slurm that hides jobs or does not answer.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154,SC2030,SC2031
load helper

MOCKS=$ROOT/tests/mocks
quick=(--modes 1)
with_nfs() {
    unless_sanitized "the sanitizers must be loaded first"
    cc -D_GNU_SOURCE -shared -fPIC -o nfs.so "$MOCKS/nfs.c"
}

@test "more loops in an ensemble, or a longer scan, reuse the tasks that are done" {
    for seed in 1 2 3; do loopgen random --seed $seed -o $seed.loop; done
    ensemble 2.loop 3.loop "${quick[@]}" -o each.tsv
    run --separate-stderr -0 ensemble 1.loop 3.loop 2.loop "${quick[@]}" -o each.tsv
    [[ $stderr == *"2 of 3 tasks are already done"* ]]
    same "cat each.tsv" "ensemble 1.loop 3.loop 2.loop ${quick[*]}"

    scan gv --angle 0.4:1:3 "${quick[@]}" -o line.tsv
    run --separate-stderr -0 scan gv --angle 0.1:1.3:5 "${quick[@]}" -o line.tsv
    [[ $stderr == *"3 of 5 tasks are already done"* ]]
    same "cat line.tsv" "scan gv --angle 0.1:1.3:5 ${quick[*]}"
    near "$(scan gv --angle 0.5:1:1 "${quick[@]}" | get angle)" 0.5 0

    sed -i '2s/ [0-9.]*$/ 0.2.0/' line.tsv.work/task
    run --separate-stderr -0 scan gv --angle 0.4:1:3 "${quick[@]}" -o line.tsv
    [[ $stderr == *"starting again"* && $stderr != *"already done"* ]]
}

@test "only a fault of the loop itself is remembered" {
    mkdir mock
    printf '#!/bin/sh\nmv odd.loop away\n%s "$@"\nstatus=$?\nmv away odd.loop\nexit $status\n' "$(command -v parallel)" >mock/parallel
    chmod +x mock/parallel
    PATH=$PWD/mock:$PATH run -2 --separate-stderr ensemble vv.loop odd.loop "${quick[@]}" -o each.tsv
    [[ $stderr == *"left out odd.loop: cannot open"* ]]

    ensemble vv.loop odd.loop "${quick[@]}" -o each.tsv
    [[ $(get P <each.tsv | wc -l) == 2 ]]
}

@test "a full disk is status 3 and loses nothing, and a reader that has gone is no failure" {
    ensemble vv.loop odd.loop "${quick[@]}" -o each.tsv
    echo old >each.tsv
    mkdir full
    cp -r "$LOOPBEAM_BIN"/* full/
    printf '#!/usr/bin/env bash\ntrap "" XFSZ\nulimit -f 0\nexec %q "$@" 2>/dev/null\n' "$LOOPBEAM_BIN/gather" >full/gather
    LOOPBEAM_BIN=$PWD/full run -3 ensemble vv.loop odd.loop "${quick[@]}" --work other -o each.tsv
    [[ $(<each.tsv) == old ]]

    refuses 3 "cannot write standard output" "ensemble vv.loop ${quick[*]} >/dev/full"
    scan gv --angle 1:1.5:2 "${quick[@]}" | true
    refuses 3 "temporary directory" "TMPDIR=absent total vv.loop"
}

@test "a job is never submitted twice, whatever squeue hides, and Slurm is asked ever less often" {
    export MOCK_QUEUE=$PWD/queue PATH=$MOCKS/slurm:$PATH
    job="ensemble vv.loop --slurm -o each.tsv"
    $job
    for setting in MOCK_SLURM=up MOCK_SLURM=hidden SQUEUE_STATES=RUNNING SQUEUE_PARTITION=long; do refuses 3 "already submitted" "$setting $job"; done
    refuses 3 "Slurm did not answer" "MOCK_SLURM=down $job"
    [[ $(wc -l <queue) == 2 ]]

    mkdir mock
    printf '#!/bin/sh\necho "$1" >>pauses\n[ "$1" -lt 100 ]\n' >mock/sleep
    chmod +x mock/sleep
    PATH=$PWD/mock:$PATH run ! ensemble vv.loop --slurm --wait -o each.tsv
    near "$(<pauses)" "2 4 8 16 32 64 120" 0
}

@test "a job's number is found under a site's banner, and a refused merge is a failure" {
    export MOCK_QUEUE=$PWD/queue
    PATH=$MOCKS/banner:$PATH run --separate-stderr -0 ensemble vv.loop --slurm -o each.tsv
    [[ $stderr == *"Slurm job 102 will write each.tsv" ]]

    mkdir mock
    printf '#!/bin/sh\necho 2026\ncase "$*" in *merge*) exit 1 ;; esac\necho 7\n' >mock/sbatch
    chmod +x mock/sbatch
    refuses 3 "refused the merge" "PATH=$PWD/mock:\$PATH ensemble vv.loop --slurm -o other.tsv"
}

@test "on NFS a job ends cleanly, SIGTERM leaves nothing, and a late file is waited for" {
    with_nfs
    same "LD_PRELOAD=$PWD/nfs.so scan gv --angle 10deg:90deg:3 ${quick[*]}" "scan gv --angle 10deg:90deg:3 ${quick[*]}"

    mkdir maps
    centers --modes 100 --nside 64 vv.loop | integrate -o integrals
    mkfifo slow
    LD_PRELOAD=$PWD/nfs.so assemble -o maps/big.fits <slow 3>&- &
    exec 5>slow
    head -c -1000 integrals >&5
    until [[ -n $(ls -A maps) ]]; do sleep 0.1; done
    kill -TERM $!
    wait $! || [[ $? == 143 ]]
    exec 5>&-
    [[ -z $(ls -A maps) ]]

    echo 1/mocknode >hosts
    PARALLEL_SSH=$MOCKS/late_ssh scan gv --angle 1:2:2 "${quick[@]}" --hosts hosts -o late.tsv
    [[ $(get P <late.tsv | wc -l) == 2 ]]
}

@test "a setting that breaks GNU parallel is named" {
    refuses 3 "PARALLEL is '4'" "PARALLEL=4 scan gv --angle 1:2:2 ${quick[*]}"
    refuses 2 "cannot read absent" "scan gv --angle 1:2:2 --hosts absent -o table.tsv"
}
