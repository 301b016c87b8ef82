# Writes a picture's title, as a physicist would, from the comments of its table or raster. It needs numerals.awk.
# The environment gives TITLE_FILE, the name of a map that has no loop, and TITLE_ZOOM, a zoom's THETA,PHI.
BEGIN {
    split("vv|Vachaspati–Vilenkin loop|turok|Turok loop|burden|Burden loop|gv|Garfinkle–Vachaspati loop|" \
          "aco|Allen–Casper–Ottewill loop|random|Random loop|circle|Circular loop|segments|Kinked loop|" \
          "vertices|Kinked loop|fourier|Smooth loop|samples|Smooth loop|alpha|α|phi|Φ|psi|ψ|m|M|n|N", pair, "|")
    for (i = 1; i in pair; i += 2) spoken[pair[i]] = pair[i + 1]
}

# A line holds about this many bytes of a title, whose Greek letters take two each.
function add(part,    LINE, last_line) {
    if (part == "") return
    LINE = 58
    last_line = title
    sub(/.*\n/, "", last_line)
    title = title (title == "" ? "" : length(last_line part) > LINE ? ",\n" : ", ") part
}

# A large round mode becomes a power of ten; any other keeps all its digits.
function mode_text(mode,    lead, zeros) {
    lead = mode
    sub(/0+$/, "", lead)
    zeros = length(mode) - length(lead)
    if (mode !~ /^[0-9]+$/ || zeros < 4 || length(lead) > 2) return mode
    if (length(lead) == 2) return lead / 10 " × " power_of_ten(zeros + 1)
    return (lead == 1 ? "" : lead " × ") power_of_ten(zeros)
}

function value_text(value) {
    gsub(/\*?pi/, "π", value)
    sub(/deg$/, "°", value)
    sub(/^-/, "−", value)
    return value ~ /^[0-9]*\.[0-9][0-9][0-9][0-9][0-9]+$/ ? sprintf("%.4g", value) : value
}

function stem(path) {
    gsub(/^'|'$/, "", path)
    sub(/.*\//, "", path)
    sub(/\.[a-z]+$/, "", path)
    return path
}

# A parameter that a scan runs over is on an axis, and not in the title.
function describe_loop(    i, name) {
    if ($4 in spoken) add(spoken[$4])
    else if (title == "" && $5 != "" && $5 !~ /^-/) add("Loop " stem($5))

    for (i = 5; i < NF; i++) {
        name = substr($i, 3)
        if ($i !~ /^--/ || $(i + 1) ~ /:/) continue
        if (name ~ /^(alpha|phi|psi|m|n|angle)$/) add((name in spoken ? spoken[name] : name) " = " value_text($(i + 1)))
        if (name == "seed") add("seed " $(i + 1))
        if (name ~ /^(harmonics|segments)$/) add($(i + 1) " " name)
        if (name == "smooth") add("smoothed over " value_text($(i + 1)))
    }
}

function option(name,    i) {
    for (i = 4; i < NF; i++) if ($i == name) return $(i + 1)
    return ""
}

!/^#/ { exit }
{ gsub(/--[a-z-]+=/, "& "); gsub(/= /, " ") }
$2 == "mode:" { mode = $3 }
$2 == "last-mode:" { last_mode = $3 }
$2 != "history:" { next }

$3 == "loopgen" || $3 == "scan" { describe_loop() }
$3 == "fragment" { add("a daughter") }
$3 == "ensemble" { add("An ensemble of loops") }
$3 == "evolve" && option("--lost") ~ /^[0-9]*\.[0-9]+$/ { add(100 * option("--lost") "% radiated") }
$3 == "background" && option("--power-law") != "" { add("A spectrum of index −" option("--power-law")) }

END {
    if (title == "") add(stem(ENVIRON["TITLE_FILE"]))
    if (mode != "" && mode != 0) add("m = " mode_text(mode) (last_mode == "" ? "" : " to " mode_text(last_mode)))
    if (split(ENVIRON["TITLE_ZOOM"], angle, ",") == 2) add("about θ = " value_text(angle[1]) ", φ = " value_text(angle[2]))
    print title
}
