# Usage: awk -f compare.awk OLD.results NEW.results
# Each status and count of rows must be the same. Every old column must be there under its name, and in its place unless
# the table is a stream, which is read by name. Numbers may differ by the command's tolerance, times the larger of the old
# value and the row's power. Error estimates may change.
BEGIN { FS = "\t"; ROUNDING = 1e-14 }
function abs(x) { return x < 0 ? -x : x }
function fail(why) { print command ": " why; failed = 1 }

function take_names(count, was,    i, at) {
    for (i = 1; i <= NF; i++) at[$i] = i
    for (i = 1; i <= count; i++) {
        name[i] = was[i]
        place[i] = "block" in at ? at[was[i]] : i
        if (!place[i] || $place[i] != was[i]) fail("the column " was[i] " is gone")
    }
}

function check_row(count, was,    i, scale, now, allowed) {
    for (i = 1; i <= count; i++) if (name[i] == "P" || name[i] == "power") scale = abs(was[i])
    for (i = 1; i <= count; i++) {
        now = $(i in place ? place[i] : i)
        allowed = tolerance * (abs(was[i]) > scale ? abs(was[i]) : scale) + (name[i] ~ /^h/ ? 0 : ROUNDING)
        if (was[i] !~ /^-?[0-9]/ ? now != was[i] : now !~ /^-?[0-9]/ || name[i] !~ /err/ && abs(now - was[i]) > allowed)
            fail("column " i " " name[i] " is " now ", and was " was[i])
    }
}

FNR == 1 { release++ }
/^\$ / {
    commands[release]++
    line = 0
    command = $0
    split($0, word, " ")
    tolerance = word[2]
    split("", name)
    split("", place)
}
{ line++ }
release == 1 { old[commands[1], line] = $0; next }

{ count = split(old[commands[2], line], was) }
line <= 2 { if ($0 != was[1]) fail("'" $0 "' was '" was[1] "'"); next }
line == 3 && was[1] !~ /^-?[0-9]/ { take_names(count, was); next }
{ check_row(count, was) }

END { exit failed || !commands[1] || commands[1] != commands[2] }
