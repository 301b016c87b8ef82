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

# Runs on a shared machine differ by up to 40%, so only this factor is a clear slow-down.
CLEARLY_WORSE=2
failures=0

report() { # what, value, remark, verdict
    [[ $4 != [A-Z]* ]] || failures=$((failures + 1))
    printf '%-64s %9s  %-16s %s\n' "$1" "$2" "$4" "$3"
}

# Prints a figure beside the one in $recorded. The sign is 1 if less is better, and -1 if more is.
compared() { # sign, what, value, [remark]
    local before verdict=
    [[ -z ${RECORD-} ]] || printf '%s\t%s\n' "$2" "$3" >>"$RECORD"
    before=$(what=$2 awk -F '\t' '$1 == ENVIRON["what"] { print $2 }' "${recorded:?}")
    [[ -z $before ]] || verdict=$(awk "BEGIN { print (($3 / $before)^($1) > $CLEARLY_WORSE ? \"WORSE than\" : \"was\"), $before }")
    report "$2" "$3" "${4-}" "$verdict"
}
cost() { compared 1 "$@"; }
gain() { compared -1 "$@"; }

accuracy() { # what, value, the most that is right
    report "$1" "$2" "" "$(awk "BEGIN { print $2 <= $3 ? \"within\" : \"WRONG, over\" }") $3"
}

# B, the time of the baseline's map at nside 64. It is taken anew after each job, because the speed of a
# shared machine drifts within a run.
baseline_seconds() {
    local pixel
    pixel=$(for _ in 1 2 3; do "${programs:?}/baseline" 16 | sed -n 1p; done | sort -g | sed -n 1p)
    calc "$pixel * 49152"
}

row_in_b() { # what, seconds, [remark]
    local B
    B=$(baseline_seconds)
    cost "$1, in B" "$(calc "$2 / $B")" "$2 s; B = $B s${3:+; $3}"
}

job() { # what, pipeline, [runs]
    local time
    time=$(seconds "$2" "${3:-5}")
    row_in_b "$1" "$time"
}

heading() { printf '\n%s\n' "$1"; }
