# Joins the tasks of `ensemble`, in its work directory, into the files `table` and `spectrum`.
#
# It reads the loops' names, one to a line. Task N has left N.done: the reason for leaving its loop out, or else the
# rows of skysum --total and skysum --bins, each under its columns' names. With --lost they come once for each stage,
# after its row of evolve --history. The exit status is the worst of the tasks'.
BEGIN {
    OFS = "\t"
    OFMT = CONVFMT = "%.17g"
    PI = atan2(0, -1)

    NO_MESH = 1e-5   # a P that is this good is the closed form's, of a polygon as it was given
    # In units of a mover's segments: the mode from which all of a bin's power may be the mesh's, and that from which a
    # cusp's m^(-4/3) may rise above the kinks' m^(-2). They cover about twice the change from 96 to 192 segments on three
    # network loops, and so does VECTOR_FACTOR for pdot and Ldot.
    MESH_MODES = 100
    CUSP_MODES = 1e4
    VECTOR_FACTOR = 3
    printf "" >"table"
}

# A name is quoted, as in CSV, if it could be taken for anything else.
function cell(name) {
    if (name !~ /["#\t\r]/) return name
    gsub(/"/, "\"\"", name)
    gsub(/\t/, "\\011", name)
    gsub(/\r/, "\\012", name)
    return "\"" name "\""
}

function leave_out(line,    words, reason) {
    split(line, words, " ")
    if (words[2] > status) status = words[2]
    reason = substr(line, 12)
    gsub(/\r/, " ", $0)
    if (index(reason, $0 ": ") == 1) reason = substr(reason, length($0) + 3)

    print "ensemble: left out " $0 ": " reason >"/dev/stderr"
    left_out = left_out "# left-out: " $0 ": " reason "\n"
}

# Sets `line`. A result that is cut short ends the run, since the line before would stand in for it.
function read_line(file) {
    if ((getline line <file) > 0) return
    print "ensemble: the result of task " NR " is cut short; remove " file " from the work directory" >"/dev/stderr"
    loops = 0
    exit status = 3
}

# Splits a row into value[], by its columns' names.
function take_row(names, row,    name, field, i) {
    split(row, field, "\t")
    for (i = split(names, name, "\t"); i > 0; i--) value[name[i]] = field[i]
}

# Keeps a stage's own columns, for the total that follows.
function take_stage(names,    count, name, i) {
    take_row(names, line)
    lost[++stage] = value["lost"] OFS
    evolved_error = value["P_err"]
    mesh_share = evolved_error / value["P"]
    mesh_mode = value["segments"] / 2

    stage_names = stage_row = ""
    count = split(names, name, "\t")
    for (i = 1; i <= count; i++) {
        if (name[i] == "P" || name[i] == "P_err") continue
        stage_names = stage_names OFS name[i]
        stage_row = stage_row OFS value[name[i]]
    }
}

# The mesh's error in P sets those of pdot and of Ldot, whose scale is P l / 4 pi.
function take_total(names,    count, name, i, text) {
    take_row(names, line)
    if (stage && evolved_error > value["P_err"]) {
        value["P_err"] = evolved_error
        value["pdot_err"] += VECTOR_FACTOR * evolved_error
        value["Ldot_err"] += VECTOR_FACTOR * evolved_error / (4 * PI)
    }

    count = split(names, name, "\t")
    for (i = 1; i <= count; i++) text = text OFS value[name[i]]
    row[++rows] = cell($0) text stage_row
    columns = "file" OFS names stage_names
    bin = 0
}

# The share of a bin's power that may belong to the mesh. It grows to all of it in the modes that see single segments.
# docs/backreaction.md has the measurements.
function mesh_error(low,    resolved) {
    if (!stage || mesh_share < NO_MESH) return 0
    resolved = low / (MESH_MODES * mesh_mode)
    return mesh_share + sqrt(resolved / (1 + resolved)) + (low / (CUSP_MODES * mesh_mode))^(2 / 3)
}

# Welford's running mean and sum of squares.
function take_bin(names,    at, step) {
    take_row(names, line)
    at = stage SUBSEP (++bin)
    range[at] = lost[stage] value["m_low"] OFS value["m_high"]
    bins = bin

    step = value["P"] - mean[at]
    mean[at] += step / loops
    squares[at] += step * (value["P"] - mean[at])
    numerical[at] += value["P_err"]
    mesh[at] += value["P"] * mesh_error(value["m_low"])
}

function take_loop(file,    names) {
    loops++
    stage = 0
    do {
        if (line ~ /^(lost|m_low|P)\t/) {
            names = line
            read_line(file)
        }
        if (names ~ /^lost/) take_stage(names)
        else if (names ~ /^P/) take_total(names)
        else take_bin(names)
    } while ((getline line <file) > 0)
    stages = stage
}

{
    file = NR ".done"
    read_line(file)
    if (line ~ /^left-out /) leave_out(line)
    else take_loop(file)
    close(file)
}

function heading(file, kind, notes, columns) {
    printf "# loopbeam: %s\n# version: 1\n# history: %s\n", kind, ENVIRON["ENSEMBLE_HISTORY"] >file
    printf "# units: l = 1; P and pdot in G mu^2, Ldot in G mu^2 l\n# loops: %d\n%s%s", loops, notes, left_out >file
    if (bare) gsub(/\t/, " ", columns)
    print (bare ? "# columns: " : "") columns >file
}

function write_bin(at,    scatter, error) {
    scatter = loops > 1 && squares[at] > 0 ? sqrt(squares[at] / (loops - 1)) : 0
    error = scatter / sqrt(loops) + numerical[at] / loops + mesh[at] / loops
    print range[at], mean[at], error, scatter, numerical[at] / loops (stages ? OFS mesh[at] / loops : "") >"spectrum"
}

END {
    if (!loops) exit status

    heading("table", "ensemble", "", columns)
    for (i = 1; i <= rows; i++) print row[i] >"table"

    heading("spectrum", "binned-spectrum",
            "# mean: of the loops, with equal weights; P_scatter is their standard deviation\n" \
            "# error: P_err is the standard error of the mean, plus the mean numerical error P_numerical_err" \
            (stages ? " and the mesh's, P_mesh_err\n" : "\n"),
            (stages ? "lost\t" : "") "m_low\tm_high\tP\tP_err\tP_scatter\tP_numerical_err" (stages ? "\tP_mesh_err" : ""))
    for (stage = stages ? 1 : 0; stage <= stages; stage++)
        for (bin = 1; bin <= bins; bin++) write_bin(stage SUBSEP bin)
    exit status
}
