# shellcheck shell=bash
# Runs numbered tasks and then a merge, here or on a cluster, doing only what is missing.
# It follows common.sh, whose variables it uses.
# shellcheck disable=SC2154,SC2034

engine_options='jobs= hosts= slurm wait work='

engine_usage() {
    cat <<'END'
  --jobs J                 tasks at a time on each machine (default: one for each core)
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
    [[ -z ${own[slurm]-} || -z ${own[hosts]-}${own[jobs]-} ]] || die "--slurm goes with neither --hosts nor --jobs"
    [[ -z ${own[wait]-} || -n ${own[slurm]-} ]] || die "--wait goes only with --slurm"
    [[ ${own[jobs]-1} =~ ^[1-9][0-9]*$ ]] || die "--jobs takes a positive whole number"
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

# $scratch/task takes a number and leaves $work/NUMBER.done, whole or not at all. It and any further
# files named define the job. $scratch/merge joins the results.
run_tasks() { # count [file]...
    local count=$1 file number missing=()
    mkdir -p -- "$work" || die "cannot make the work directory" 3
    for file in task "${@:2}"; do
        if [[ -e $work/$file ]] && ! cmp -s -- "$scratch/$file" "$work/$file"; then
            die "$work holds another job; remove it, or give --work DIR"
        fi
    done
    for file in task merge "${@:2}"; do deliver "$scratch/$file" "$work/$file"; done
    for ((number = 1; number <= count; number++)); do [[ -e $work/$number.done ]] || missing+=("$number"); done
    ((${#missing[@]} == count)) || printf '%s: %d of %d tasks are already done\n' "$me" $((count - ${#missing[@]})) "$count" >&2
    if [[ -n ${own[slurm]-} ]]; then run_on_slurm "${missing[@]}"; else run_in_parallel "${missing[@]}"; fi
}

run_in_parallel() {
    command -v parallel >/dev/null || die "GNU parallel is not installed (Debian: parallel)" 3
    local where=()
    [[ -z ${own[hosts]-} ]] || where=(--sshloginfile "$(realpath -- "${own[hosts]}")")
    [[ -z ${own[jobs]-} ]] || where+=(--jobs "${own[jobs]}")
    # The path travels in the environment, where parallel does not look for replacement strings.
    # shellcheck disable=SC2016
    (($# == 0)) || printf '%s\n' "$@" | LOOPBEAM_WORK=$work PARALLEL_SHELL=/bin/bash \
        parallel --env LOOPBEAM_WORK --halt soon,fail=1 "${where[@]}" 'bash "$LOOPBEAM_WORK/task" {}' ||
        die "a task failed; the same command will do only what is missing" 3
    bash "$work/merge"
}

run_on_slurm() {
    command -v sbatch >/dev/null || die "Slurm's sbatch is not installed" 3
    local array after=() merge
    if (($#)); then
        # shellcheck disable=SC2016
        array=$(cd "$work" && sbatch --parsable --job-name "loopbeam-$me" --array "$(IFS=, && echo "$*")" \
            --output '%a.log' --wrap 'bash task "$SLURM_ARRAY_TASK_ID"') || die "sbatch refused the job array" 3
        after=(--dependency "afterok:${array%%;*}" --kill-on-invalid-dep=yes)
    fi
    # shellcheck disable=SC2016
    merge=$(cd "$work" && sbatch --parsable --job-name "loopbeam-merge" "${after[@]}" ${own[wait]:+--wait} \
        --output merge.log --wrap 'bash merge && touch "merged.$SLURM_JOB_ID"') || die "the job failed; see the logs in $work" 3
    merge=${merge%%;*}
    # sbatch --wait reports success for a merge that was cancelled because a task failed.
    [[ -z ${own[wait]-} || -e $work/merged.$merge ]] || die "a task failed; see the logs in $work" 3
    [[ -n ${own[wait]-} ]] || printf '%s: submitted %d tasks; Slurm job %s will write %s\n' "$me" $# "$merge" "$output" >&2
}
