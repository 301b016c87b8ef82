# Holds each folder of lib/ to the headers of those before it in `rooms`, and finds modules that include each other,
# however long the way round. A module is a source file with the header of its name.
# Usage: awk -v rooms='base loop ...' -f rooms.awk lib/*/*.[ch]
BEGIN {
    count = split(rooms, name)
    for (i = 1; i <= count; i++)
        floor[name[i]] = i
}

/^#include "[a-z]+\// {
    parts = split(FILENAME, path, "/")
    own = path[parts - 1]
    split($2, included, /["\/]/)
    used = included[2]

    if (!(own in floor) || !(used in floor) || floor[used] > floor[own]) {
        print FILENAME ":" FNR ": " own "/ may not use " used "/"
        broken = 1
    }

    module = own "/" path[parts]
    header = used "/" included[3]
    sub(/\.[ch]$/, "", module)
    sub(/\.h$/, "", header)
    if (module != header && !index(uses[module] " ", " " header " "))
        uses[module] = uses[module] " " header
}

function visit(module, trail,    next_module, total, i) {
    if (state[module] == "open") {
        print "these modules include each other:" substr(trail, index(trail " ", " " module " ")) " " module
        broken = 1
    }
    if (state[module] != "")
        return

    state[module] = "open"
    total = module in uses ? split(uses[module], next_module) : 0
    for (i = 1; i <= total; i++)
        visit(next_module[i], trail " " module)
    state[module] = "done"
}

END {
    for (module in uses)
        visit(module, "")
    exit broken
}
