# shellcheck shell=bash
# What the parts of `make bench` measure and print with.

calc() { awk "BEGIN { printf \"%.4g\", $1 }"; }
column() { awk -v name="$1" '!/^#/ { if (!at) { for (i = 1; i <= NF; i++) if ($i == name) at = i } else print $at }'; }
largest() { tr ' ' '\n' <<<"$*" | sort -g | tail -n 1; }

# The least wall time of a few runs of a pipeline. The word m before a stage is for `measured`.
m() { exec "$@"; }
seconds() { # pipeline [runs]
    local best=1e9 start end
    for _ in $(seq "${2:-5}"); do
        start=$EPOCHREALTIME
        (eval "$1")
        end=$EPOCHREALTIME
        best=$(calc "($end - $start < $best) ? $end - $start : $best")
    done
    echo "$best"
}

# Runs a pipeline once; prints its time, then the peak memory in MB of each stage that starts with "m ".
measured() {
    local time
    time=$(seconds "m() { /usr/bin/time -o \"memory.\$1\" -f %M \"\$@\"; }; $1" 1)
    echo "$time $(cat memory.* | awk '{ printf "%.0f ", $1 / 1024 }')"
    rm memory.*
}

missed=0
row() { # what, value, comparison, target, remark
    local verdict
    verdict=$(awk "BEGIN { print ($2 $3 $4) ? \"met\" : \"MISSED\" }")
    [[ $verdict == met ]] || missed=$((missed + 1))
    printf '%-66s %9s  %2s %-6s %-6s %s\n' "$1" "$2" "$3" "$4" "$verdict" "${5-}"
}

# B, the time of the baseline's map at nside 64. It is taken anew after each job, because the speed of a
# shared machine drifts within a run.
baseline_seconds() {
    local pixel
    pixel=$(for _ in 1 2 3 4 5; do "${programs:?}/baseline" 16 | sed -n 1p; done | sort -g | sed -n 1p)
    calc "$pixel * 49152"
}

row_in_b() { # what, seconds, target, [remark]
    local B
    B=$(baseline_seconds)
    row "$1, in B" "$(calc "$2 / $B")" '<=' "$3" "$2 s; B = $B s${4:+; $4}"
}

job() { # what, target, pipeline, [runs]
    local time
    time=$(seconds "$3" "${4:-5}")
    row_in_b "$1" "$time" "$2"
}

heading() { printf '\n%s\n' "$1"; }
