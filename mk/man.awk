# Turns a command's --help into a man page. Variables: page, version, commands.

function roff(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return "\\&" text
}

function section(title) {
    print (literal ? ".fi\n" : "") ".SH " title
    literal = listing = paused = 0
}

NR == 1 {
    sub(/^Usage: (loopbeam )?/, "")
    usage = $0
    next
}

NR == 2 {
    print ".TH " toupper(page) " 1 \"\" \"loopbeam " version "\" \"loopbeam manual\"\n.nh\n.ad l"
    section("NAME")
    print page " \\- " roff($0)
    section("SYNOPSIS")
    print ".B loopbeam\n" roff(usage)
    section("DESCRIPTION")
    print roff($0)
    next
}

!NF { paused = 1; next }

/^(Options|Examples|Kinds|Methods):$/ {
    section(toupper(substr($0, 1, length($0) - 1)))
    if ((literal = /^Examples/))
        print ".nf"
    next
}

literal && /^  / { print roff(substr($0, 3)); next }
literal { section("NOTES") }

# An entry of a list: its name, two spaces or more, its meaning.
/^  [^ ]/ && match(substr($0, 3), /  +/) {
    print ".TP\n.B " roff(substr($0, 3, RSTART - 1)) "\n" roff(substr($0, 2 + RSTART + RLENGTH))
    listing = 1
    paused = 0
    next
}

{
    if (paused || (listing && /^[^ ]/)) {
        print ".PP"
        listing = paused = 0
    }
    sub(/^ +/, "")
    print roff($0)
}

END {
    section("SEE ALSO")
    count = page == "loopbeam" ? split(commands, name) : 0
    for (i = 1; i <= count; i++)
        print ".BR loopbeam\\-" name[i] " (1)" (i < count ? "," : "")
    if (!count)
        print ".BR loopbeam (1)"
    print ".PP\nThe full manual is in share/doc/loopbeam, under the installation's prefix."
}
