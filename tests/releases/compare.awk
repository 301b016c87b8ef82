# Usage: awk -f compare.awk OLD.results NEW.results
# Each status and count of rows must be the same, and each old column must keep its place and its name. Numbers may differ
# by the command's tolerance, times the larger of the old value and the row's P. Error estimates may change.
BEGIN { FS = "\t" }
function abs(x) { return x < 0 ? -x : x }
function fail(why) { print command ": " why; failed = 1 }

FNR == 1 { release++; commands[release] = 0 }
/^\$ / { commands[release]++; line = 0; command = $0; split($0, word, " "); tolerance = word[2]; split("", name) }
{ line++ }
release == 1 { old[commands[1], line] = $0; next }

{
    count = split(old[commands[2], line], was)
    if (line <= 2) {
        if ($0 != was[1]) fail("'" $0 "' was '" was[1] "'")
        next
    }

    scale = 0
    for (i = 1; i <= count; i++) if (name[i] == "P" || name[i] == "power") scale = abs(was[i])
    for (i = 1; i <= count; i++) {
        if (was[i] !~ /^-?[0-9]/) {
            if (line == 3) name[i] = was[i]
            if ($i != was[i]) fail("column " i " is '" $i "', and was '" was[i] "'")
        } else if (name[i] !~ /err/) {
            size = abs(was[i]) > scale ? abs(was[i]) : scale
            if ($i !~ /^-?[0-9]/ || abs($i - was[i]) > tolerance * size + 1e-14 * (abs(was[i]) < 1e-12 && name[i] !~ /^h/))
                fail("column " i " " name[i] " is " $i ", and was " was[i])
        }
    }
}

END { exit failed || !commands[1] || commands[1] != commands[2] }
