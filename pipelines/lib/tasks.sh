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

# Sets $work, an absolute path.
choose_work() {
    [[ -z ${own[slurm]-} || -z ${own[hosts]-} ]] || die "--slurm does not go with --hosts"
    [[ -z ${own[wait]-} || -n ${own[slurm]-} ]] || die "--wait goes only with --slurm"
    [[ ${own[jobs]-1} =~ ^[1-9][0-9]{0,8}$ ]] || die "--jobs takes a positive whole number"
    [[ -n ${output#-} || -z ${own[slurm]-} ]] || die "--slurm needs -o FILE"
    [[ -n ${output#-}${own[work]-} || -z ${own[hosts]-} ]] || die "--hosts needs -o FILE or --work DIR"
    work=$scratch/work
    [[ -z ${output#-} ]] || work=$output.work
    work=$(realpath -m -- "${own[work]-$work}")
}

# The opening lines of a task or merge script.
preamble() {
    printf '#!/usr/bin/env bash\n# %s\nset -euo pipefail\nshopt -s extglob\nexport LC_ALL=C\n' "$(loopgen --version)"
    # shellcheck disable=SC2016
    printf 'cd %q\nPATH=%q:$PATH\nwork=%q\n' "$PWD" "$(realpath -- "$tools")" "$work"
}

# The elements of an array, quoted for such a script.
quoted() { (($# == 0)) || printf ' %q' "$@"; }

# A line of a merge script, which delivers a file of the work directory.
deliver_line() { # name destination
    # shellcheck disable=SC2016
    printf '(LOOPBEAM_BIN=%q && usage() { :; } && source %q && deliver "$work/%s" %q)\n' "$tools" "$pipelines/lib/common.sh" "$1" "$2"
}

# The tools check their options before they read, so a wrong one shows here and not in every task.
check_sum_options() {
    local message
    for message in "$(centers "${centers[@]}" </dev/null 2>&1)" "$(integrate "${integrate[@]}" </dev/null 2>&1)"; do
        [[ $message == *"it is empty"* ]] || die "${message#*: }"
    done
}

# True while Slurm has a job that an earlier run submitted for this work directory.
is_queued() {
    [[ -s $work/submitted ]] && command -v squeue >/dev/null &&
        squeue --noheader --format %F 2>/dev/null | grep -x -F -f "$work/submitted" >/dev/null
}

# One run at a time may use a work directory. The tasks inherit the lock, so it lasts as long as any of them.
lock_work() {
    local lock status=0
    exec {lock}>>"$work/lock" || die "cannot write in $work" 3
    flock --nonblock --conflict-exit-code 100 "$lock" 2>/dev/null || status=$?
    if ((status == 100)); then
        printf '%s: another run is using %s; waiting for it\n' "$me" "$work" >&2
        flock "$lock"
    elif ((status != 0)); then
        printf '%s: warning: %s cannot be locked, so start no second run until this one ends\n' "$me" "$work" >&2
    fi

    is_queued || return 0
    local jobs
    jobs=$(paste -s -d ' ' "$work/submitted")
    [[ -z ${own[slurm]-} || -n ${own[wait]-} ]] ||
        die "it is already submitted, as the Slurm jobs $jobs; wait for those, or cancel them with scancel" 3
    printf '%s: it is already submitted, as the Slurm jobs %s; waiting for those\n' "$me" "$jobs" >&2
    while is_queued; do sleep 2; done
}

# The files of $scratch that are named define the job, and go to the work directory unless it holds another.
claim_work() {
    local file
    mkdir -p -- "$work" || die "cannot make the work directory" 3
    lock_work
    for file in "$@"; do
        if [[ -e $work/$file ]] && ! cmp -s -- "$scratch/$file" "$work/$file"; then
            die "$work holds another job; remove it, or give --work DIR"
        fi
    done
    for file in "$@"; do deliver "$scratch/$file" "$work/$file"; done
}

# $work/task takes a number and leaves $work/NUMBER.done, whole or not at all. $scratch/merge joins the results.
# The tasks start in the order of $task_order, if it is set.
task_order=()
run_tasks() { # count
    local count=$1 number missing=()
    {
        preamble
        printf 'count=%d me=%q\n' "$count" "$me"
        cat <<'END'
for ((number = 1; number <= count; number++)); do
    [[ -s $work/$number.done ]] && continue
    echo "$me: task $number of $count left no result; did the scheduler skip it, as parallel --resume does?" >&2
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
    [[ $(parallel --version 2>&1 </dev/null) == *"GNU parallel"* ]] ||
        die "$(command -v parallel) is not GNU parallel; moreutils has another program of that name (Debian: parallel)" 3

    local where=()
    [[ -z ${own[hosts]-} ]] || where=(--sshloginfile "$(realpath -- "${own[hosts]}")")
    [[ -z ${own[jobs]-} ]] || where+=(--jobs "${own[jobs]}")
    [[ -z ${LOOPBEAM_SIMD-} ]] || where+=(--env LOOPBEAM_SIMD)

    # The path travels in the environment, where parallel does not look for replacement strings.
    # shellcheck disable=SC2016
    (($# == 0)) || printf '%s\n' "$@" | LOOPBEAM_WORK=$work PARALLEL_SHELL=/bin/bash \
        parallel --env LOOPBEAM_WORK --halt soon,fail=1 "${where[@]}" 'bash "$LOOPBEAM_WORK/task" {} && echo {}' | show_progress $# ||
        die "a task failed; the same command will do only what is missing" 3
    bash "$work/merge"
}

# Slurm refuses an index of MaxArraySize or more, 1001 by default, more elements than max_array_tasks, and a long list
# of indices. So the array is one range, and its element I takes every so many of the missing tasks, from the I-th on.
array_size() { # tasks
    local size=$1 limit config
    config=$(scontrol show config 2>/dev/null) || true
    for limit in 1000 "${own[jobs]-}" "$(awk '$1 == "MaxArraySize" { print $3 - 1 }' <<<"$config")" \
        "$(sed -n 's/.*max_array_tasks=\([0-9]*\).*/\1/Ip' <<<"$config")"; do
        if [[ $limit =~ ^[1-9][0-9]*$ ]] && ((limit < size)); then size=$limit; fi
    done
    echo "$size"
}

run_on_slurm() {
    command -v sbatch >/dev/null || die "Slurm's sbatch is not installed" 3
    local array after=() merge size list
    : >"$work/submitted"
    if (($#)); then
        size=$(array_size $#)
        list=missing.$$
        printf '%s\n' "$@" >"$work/$list"
        array=$(cd "$work" && sbatch --parsable --job-name "loopbeam-$me" --array "1-$size" --output '%a.log' \
            --wrap "sed -n \"\$SLURM_ARRAY_TASK_ID~${size}p\" $list | xargs -n 1 bash task") || die "sbatch refused the job array" 3
        echo "${array%%;*}" >>"$work/submitted"
        after=(--dependency "afterok:${array%%;*}" --kill-on-invalid-dep=yes)
    fi

    # sbatch --wait reports success for a merge that was cancelled because a task failed, so the merge leaves its status.
    # shellcheck disable=SC2016
    merge=$(cd "$work" && sbatch --parsable --job-name "loopbeam-merge" "${after[@]}" ${own[wait]:+--wait} --output merge.log \
        --wrap 'bash merge; status=$?; echo $status >"merged.$SLURM_JOB_ID"; exit $status') || true
    merge=${merge%%;*}
    [[ -n $merge ]] || die "sbatch refused the merge" 3
    echo "$merge" >>"$work/submitted"

    if [[ -z ${own[wait]-} ]]; then
        printf '%s: submitted %d tasks; Slurm job %s will write %s\n' "$me" $# "$merge" "$output" >&2
        return
    fi
    [[ -e $work/merged.$merge ]] || die "a task failed; see the logs in $work" 3
    [[ ! -s $work/merge.log ]] || cat "$work/merge.log" >&2
    exit "$(<"$work/merged.$merge")"
}
