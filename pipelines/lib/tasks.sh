# shellcheck shell=bash
# Runs numbered tasks and then a merge, here or on a cluster, doing only what is missing.
# It follows common.sh, whose variables it uses.
# shellcheck disable=SC2154,SC2034

engine_options='jobs= hosts= slurm wait work='

engine_usage() {
    cat <<'END'
  --jobs J                 tasks at a time on each machine (default: one for each core); with
                           --slurm, the most elements that the job array may have
  --hosts FILE             run on the machines in this GNU parallel login file; they must see
                           the tools and the work directory at the same paths
  --slurm                  submit a Slurm job array and a dependent merge, and return; the
                           partition, account and time come from SBATCH_* in the environment
  --wait                   with --slurm, return when the merge is done
  --work DIR               where finished tasks are kept for a rerun (default: OUTPUT.work)
END
}

# NFS may show another machine's new file this many seconds late: its default for acdirmax.
LATEST_FILE=60

# Each call of squeue loads the cluster's controller, so the pauses double, up to this many seconds.
LONGEST_PAUSE=120

# Sets $work, an absolute path.
choose_work() {
    [[ -z ${own[slurm]-} || -z ${own[hosts]-} ]] || die "--slurm does not go with --hosts"
    [[ -z ${own[wait]-} || -n ${own[slurm]-} ]] || die "--wait goes only with --slurm"
    [[ ${own[jobs]-1} =~ ^[1-9][0-9]{0,8}$ ]] || die "--jobs takes a positive whole number"
    [[ -n ${output#-} || -z ${own[slurm]-} ]] || die "--slurm needs -o FILE"
    [[ -n ${output#-}${own[work]-} || -z ${own[hosts]-} ]] || die "--hosts needs -o FILE or --work DIR"
    [[ -z ${own[hosts]-} || -r ${own[hosts]} && ! -d ${own[hosts]} ]] || die "--hosts: cannot read ${own[hosts]}"

    work=$scratch/work
    [[ -z ${output#-} ]] || work=$output.work
    work=$(realpath -m -- "${own[work]-$work}")
}

# The opening lines of a task or merge script.
preamble() {
    printf '#!/usr/bin/env bash\n# %s\nset -euo pipefail\nshopt -s extglob\nexport LC_ALL=C LOOPBEAM_PIPELINE=1\n' "$(loopgen --version)"
    # shellcheck disable=SC2016
    printf 'cd %q\nPATH=%q:$PATH\nwork=%q\n' "$PWD" "$(realpath -- "$tools")" "$work"
}

# The elements of an array, quoted for such a script.
quoted() { (($# == 0)) || printf ' %q' "$@"; }

# A line of a merge script, which delivers a file of the work directory.
deliver_line() { # name destination
    # shellcheck disable=SC2016
    printf '(LOOPBEAM_BIN=%q && merge_of=$me && source %q && deliver "$work/%s" %q) || exit\n' "$tools" "$pipelines/lib/common.sh" "$1" "$2"
}

# The tools check their options before they read, so a wrong one shows here and not in every task.
check_sum_options() {
    local message
    for message in "$(centers "${centers[@]}" </dev/null 2>&1)" "$(integrate "${integrate[@]}" </dev/null 2>&1)"; do
        [[ $message == *"it is empty"* ]] || die "${message#*: }"
    done
}

# Prints "queued" while Slurm has a job that an earlier run submitted for this work directory, "gone" after that, and
# "silent" if Slurm does not answer. SQUEUE_* variables would hide jobs, and so would a hidden partition without --all.
state_of_jobs() (
    unset "${!SQUEUE_@}"
    if ! squeue --all --noheader --format %F >"$scratch/queue" 2>"$scratch/complaint"; then
        echo silent
    elif grep -q -w -F -f "$work/submitted" "$scratch/queue"; then
        echo queued
    else
        echo gone
    fi
)

# A busy controller may miss a call or two during a long wait.
wait_for_earlier_jobs() {
    [[ -s $work/submitted ]] && command -v squeue >/dev/null || return 0
    local jobs state pause=2 misses_left=0
    jobs=$(paste -s -d ' ' "$work/submitted")

    while state=$(state_of_jobs) && [[ $state != gone ]]; do
        if [[ $state == silent ]]; then
            ((misses_left--)) || die "Slurm did not answer, so the jobs $jobs may still be queued: $(tail -n 1 "$scratch/complaint")" 3
        else
            [[ -z ${own[slurm]-} || -n ${own[wait]-} ]] ||
                die "it is already submitted, as the Slurm jobs $jobs; wait for those, or cancel them with scancel" 3
            ((pause > 2)) || printf '%s: it is already submitted, as the Slurm jobs %s; waiting for those\n' "$me" "$jobs" >&2
            misses_left=3
        fi
        sleep "$pause"
        pause=$((2 * pause < LONGEST_PAUSE ? 2 * pause : LONGEST_PAUSE))
    done
    rm -f -- "$work/submitted"
}

# One run at a time may use a work directory. The tasks inherit the lock, so it lasts as long as any of them.
# A temporary directory needs none, and NFS could not remove it with the lock still open.
lock_work() {
    [[ -n ${output#-}${own[work]-} ]] || return 0
    local lock status=0
    exec {lock}>>"$work/lock" || die "cannot write in $work" 3
    flock --nonblock --conflict-exit-code 100 "$lock" 2>/dev/null || status=$?
    if ((status == 100)); then
        printf '%s: another run is using %s; waiting for it\n' "$me" "$work" >&2
        flock "$lock"
    elif ((status != 0)); then
        printf '%s: warning: %s cannot be locked, so start no second run until this one ends\n' "$me" "$work" >&2
    fi
    wait_for_earlier_jobs
}

# A task's script names its release on the second line. Another release's results are not mixed with this one's.
forget_other_release() {
    local release
    release=$(sed -n '2s/^# \(loopgen .*\)/\1/p' "$work/task" 2>/dev/null) || true
    [[ -n $release && $release != "$(loopgen --version)" ]] || return 0

    printf '%s: %s is from version %s; starting again\n' "$me" "$work" "${release##* }" >&2
    find "$work" -mindepth 1 -maxdepth 1 -regex '.*/[0-9]+\.\(done\|stages\|again\)' -exec rm -r -- {} +
    rm -rf -- "$work"/{kept,keys,contents,ends,inputs,loop,totals-only,task}
}

# The files of $scratch that are named define the job, and go to the work directory unless it holds another.
claim_work() {
    local file
    mkdir -p -- "$work" || die "cannot make the work directory" 3
    lock_work
    forget_other_release
    for file in "$@"; do
        if [[ -e $work/$file ]] && ! cmp -s -- "$scratch/$file" "$work/$file"; then
            die "$work holds another job; remove it, or give --work DIR"
        fi
    done
    for file in "$@"; do deliver "$scratch/$file" "$work/$file"; done
}

# Line N of $scratch/keys says what task N is. Results whose number has changed since the last run go into kept/,
# under their keys, and from there to their new numbers. A kill at any point leaves each under its key or its right number.
renumber_results() {
    local number key kind
    mkdir -p -- "$work/kept" || die "cannot write in $work" 3
    for number in "$work"/*.again; do rm -rf -- "${number%.again}".{done,stages,again}; done

    [[ ! -e $work/keys ]] || while read -r number key; do
        for kind in "done" stages; do
            [[ -e $work/$number.$kind ]] || continue
            rm -rf -- "$work/kept/$key.$kind"
            mv -- "$work/$number.$kind" "$work/kept/$key.$kind" || die "cannot write in $work" 3
        done
    done < <(awk 'NR == FNR { now[NR] = $0; next } now[FNR] "" != $0 { print FNR, $0 }' "$scratch/keys" "$work/keys")
    deliver "$scratch/keys" "$work/keys"

    number=0
    while read -r key; do
        number=$((number + 1))
        for kind in "done" stages; do
            [[ -e $work/kept/$key.$kind && ! -e $work/$number.$kind ]] || continue
            mv -- "$work/kept/$key.$kind" "$work/$number.$kind" || die "cannot write in $work" 3
        done
    done <"$scratch/keys"
}

# Succeeds as soon as the file is there, or fails once $SECONDS has reached $patience. Listing a directory makes NFS look again.
appears() { # file
    until [[ -s $1 ]]; do
        ((SECONDS < patience)) || return 1
        sleep 1
        ls -- "$work" >/dev/null
    done
}

# GNU parallel takes options from this variable, and some of them change how the tasks are called.
parallel_hint() { [[ -z ${PARALLEL-} || -n ${own[slurm]-} ]] || printf " (the variable PARALLEL is '%s', which may be the cause)" "$PARALLEL"; }

# $work/task takes a number and leaves $work/NUMBER.done, whole or not at all. If it leaves NUMBER.again too, the result
# serves this run only. $scratch/merge joins the results. The tasks start in the order of $task_order, if it is set.
task_order=()
run_tasks() { # count
    local count=$1 number missing=() patience=0
    [[ -z ${own[slurm]-}${own[hosts]-} ]] || patience=$LATEST_FILE
    {
        preamble
        declare -f appears
        printf 'count=%d me=%q patience=%d hint=%q\n' "$count" "$me" "$patience" "$(parallel_hint)"
        cat <<'END'
for ((number = 1; number <= count; number++)); do
    appears "$work/$number.done" && continue
    echo "$me: task $number of $count left no result; did the scheduler skip it, as parallel --resume does?$hint" >&2
    exit 3
done
END
        cat "$scratch/merge"
    } >"$scratch/checked-merge"
    deliver "$scratch/checked-merge" "$work/merge"

    ((${#task_order[@]})) || mapfile -t task_order < <(seq "$count")
    for number in "${task_order[@]}"; do [[ -s $work/$number.done ]] || missing+=("$number"); done
    ((${#missing[@]} == count)) || printf '%s: %d of %d tasks are already done\n' "$me" $((count - ${#missing[@]})) "$count" >&2
    if [[ -n ${own[slurm]-} ]]; then run_on_slurm "${missing[@]}"; else run_in_parallel "${missing[@]}"; fi
}

# Counts the lines that finished tasks print, and shows the count on a terminal.
show_progress() { # count
    local finished=0
    while read -r _; do
        finished=$((finished + 1))
        [[ ! -t 2 ]] || printf '\r%s: %3d%% after %d s (%d of %d tasks)\033[K' "$me" $((100 * finished / $1)) "$SECONDS" "$finished" "$1" >&2
    done
    [[ ! -t 2 ]] || printf '\r\033[K' >&2
}

run_in_parallel() {
    command -v parallel >/dev/null || die "GNU parallel is not installed (Debian: parallel)" 3
    [[ $(PARALLEL='' parallel --version 2>&1 </dev/null) == *"GNU parallel"* ]] ||
        die "$(command -v parallel) is not GNU parallel; moreutils has another program of that name (Debian: parallel)" 3

    local where=()
    [[ -z ${own[hosts]-} ]] || where=(--sshloginfile "$(realpath -- "${own[hosts]}")")
    [[ -z ${own[jobs]-} ]] || where+=(--jobs "${own[jobs]}")
    [[ -z ${LOOPBEAM_SIMD-} ]] || where+=(--env LOOPBEAM_SIMD)

    # The path travels in the environment, where parallel does not look for replacement strings.
    # shellcheck disable=SC2016
    (($# == 0)) || printf '%s\n' "$@" | LOOPBEAM_WORK=$work PARALLEL_SHELL=/bin/bash \
        parallel --env LOOPBEAM_WORK --halt soon,fail=1 "${where[@]}" 'bash "$LOOPBEAM_WORK/task" {} && echo {}' | show_progress $# ||
        die "a task failed; the same command will do only what is missing$(parallel_hint)" 3
    bash "$work/merge"
}

# Slurm refuses an index of MaxArraySize or more, 1001 by default, more elements than max_array_tasks, and a long list
# of indices. So the array is one range of S elements, and element I takes the missing tasks I, I + S, I + 2S and so on.
array_size() { # tasks
    local size=$1 limit config
    config=$(scontrol show config 2>/dev/null) || true
    for limit in 1000 "${own[jobs]-}" "$(awk '$1 == "MaxArraySize" { print $3 - 1 }' <<<"$config")" \
        "$(sed -n 's/.*max_array_tasks=\([0-9]*\).*/\1/Ip' <<<"$config")"; do
        if [[ $limit =~ ^[1-9][0-9]*$ ]] && ((limit < size)); then size=$limit; fi
    done
    echo "$size"
}

# Sets $job to the number of the job that was submitted, or to nothing. Some sites' sbatch prints other lines too.
submit() { # sbatch's options
    local status=0
    (cd "$work" && sbatch --parsable "$@") >"$scratch/answer" || status=$?
    job=$(tr -d '\r' <"$scratch/answer" | sed -n -E 's/^ *(Submitted batch job )?([0-9]+)(;[^ ]*| on cluster .*)? *$/\2/p' | tail -n 1)
    [[ $status == 0 || " $* " == *" --wait "* ]] || job=
    [[ -z $job ]] || echo "$job" >>"$work/submitted"
}

run_on_slurm() {
    command -v sbatch >/dev/null || die "Slurm's sbatch is not installed" 3
    local job after=() size list
    : >"$work/submitted"
    if (($#)); then
        size=$(array_size $#)
        list=missing.$$
        printf '%s\n' "$@" >"$work/$list"
        submit --job-name "loopbeam-$me" --array "1-$size" --output '%a.log' \
            --wrap "sed -n \"\$SLURM_ARRAY_TASK_ID~${size}p\" $list | xargs -n 1 bash task"
        [[ -n $job ]] || die "sbatch refused the job array" 3
        after=(--dependency "afterok:$job" --kill-on-invalid-dep=yes)
    fi

    # sbatch --wait reports success for a merge that was cancelled because a task failed, so the merge leaves its status.
    # shellcheck disable=SC2016
    submit --job-name "loopbeam-merge" "${after[@]}" ${own[wait]:+--wait} --output merge.log \
        --wrap 'bash merge; status=$?; echo $status >"merged.$SLURM_JOB_ID"; exit $status'
    [[ -n $job ]] || die "sbatch refused the merge; once the tasks have ended, the same command submits it again" 3

    if [[ -z ${own[wait]-} ]]; then
        printf '%s: submitted %d tasks; Slurm job %s will write %s\n' "$me" $# "$job" "$output" >&2
        return
    fi
    patience=$((SECONDS + LATEST_FILE))
    appears "$work/merged.$job" || die "a task failed; see the logs in $work" 3
    [[ ! -s $work/merge.log ]] || cat "$work/merge.log" >&2
    exit "$(<"$work/merged.$job")"
}
