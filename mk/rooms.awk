# Holds each folder of lib/ to the headers of those before it in `rooms`.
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
}

END { exit broken }
