# shellcheck shell=bash
# One loop of `ensemble`. The task's script sets $work, $bins, and the arrays loopgen, evolve, translate, centers and
# integrate. The task leaves NUMBER.done, in the form that lib/stage/gather.h describes.
# shellcheck disable=SC2154

file=$(sed -z -n "$1{p;q}" "$work/files" | tr -d '\0' && echo .) && file=${file%.}
part=$work/$1
stages=$part.stages
trap 'rm -f "$part".{loop,flux,sum,err}' EXIT
: >"$part.err"

finish() {
    mv "$part.part" "$part.done"
    [[ ! -d $stages ]] || rm -r "$stages"
    exit
}

# Ends the task with a loop that is left out. Only a fault of the loop itself is remembered: a task that was killed, or
# could not get at a file, is run again.
leave_out() { # status
    if (($1 != 2 && $1 != 3)) || grep -q -e 'out of memory' -e 'cannot write' "$part.err"; then
        cat "$part.err" >&2
        exit 3
    fi
    if grep -q -e 'cannot open' -e 'cannot read' "$part.err"; then : >"$part.again"; fi
    printf 'left-out %d %s\n' "$1" "$(tail -n 1 "$part.err" | sed 's/^[a-z]*: //')" >"$part.part"
    finish
}

# Writes a loop's total to $part.sum, and its bins too if a spectrum is wanted.
sum_loop() { # loop
    local only=()
    [[ ! -e $work/totals-only ]] || read -r -a only <"$work/totals-only"
    centers "${centers[@]}" "${only[@]}" --threads 1 "$1" 2>>"$part.err" |
        LOOPBEAM_DOWNSTREAM=1 integrate "${integrate[@]}" --threads 1 2>>"$part.err" |
        LOOPBEAM_DOWNSTREAM=1 assemble --threads 1 -o "$part.flux" 2>>"$part.err" ||
        leave_out "$(printf '%s\n' "${PIPESTATUS[@]}" | grep -m 1 -v '^0$')"

    skysum --total --threads 1 "$part.flux" >"$part.sum" 2>>"$part.err" || leave_out $?
    [[ -e $work/totals-only ]] || skysum --bins "$bins" --threads 1 "$part.flux" >>"$part.sum" 2>/dev/null || leave_out $?
}

# The loop is evolved once. Each stage, and then each stage's sums, is kept as soon as it is whole.
sum_stages() {
    local name row names sums
    mkdir -p "$stages"
    (cd "$stages" && evolve "${evolve[@]}" --threads 1 --into . --checkpoint checkpoint -o history) <"$part.loop" 2>>"$part.err" ||
        leave_out $?

    : >"$part.part"
    while IFS=$'\t' read -r name row; do
        [[ $name != file ]] || { names=$row && continue; }
        sums=$stages/$name.$([[ -e $work/totals-only ]] && echo total || echo bins)
        if [[ ! -e $sums ]]; then
            loopgen file "${translate[@]}" -o "$part.loop" -- "$stages/$name" 2>>"$part.err" || leave_out $?
            sum_loop "$part.loop"
            mv "$part.sum" "$sums"
        fi
        printf '%s\n' "$names" "$row" >>"$part.part"
        grep -v '^#' "$sums" >>"$part.part"
    done < <(grep -v '^#' "$stages/history")
}

# A file that has changed since the run began gives a result that does not belong under its key.
if [[ ! -f $file || $(sha256sum 2>&1 <"$file") != "$(sed -n "$1p" "$work/keys") "* ]]; then
    rm -rf "$stages"
    : >"$part.again"
fi

loopgen file "${loopgen[@]}" -o "$part.loop" -- "$file" 2>>"$part.err" || leave_out $?
if ((${#evolve[@]})); then
    sum_stages
else
    sum_loop "$part.loop"
    grep -v '^#' "$part.sum" >"$part.part"
fi

# The mesh's part in the highest modes is in the tables' errors, and need not be said of every stage.
while IFS= read -r line; do
    [[ ${#evolve[@]} != 0 && $line == *"belong to its mesh"* ]] || printf 'ensemble: %s: %s\n' "$file" "${line#*: }" >&2
done <"$part.err"
finish
