# Joins the tasks of `ensemble`, in its work directory, into the files `table` and `spectrum`.
#
# It reads the loops' names, one to a line. Task N has left N.done: the rows of skysum --total and skysum --bins, or
# the reason for leaving its loop out. The exit status is the worst of those.
BEGIN { OFS = "\t"; OFMT = CONVFMT = "%.17g"; printf "" >"table" }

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

# Welford's running mean and sum of squares.
function add_bins(file,    line, field, i, bin, error_column, step) {
    getline line <file
    for (i = split(line, field, "\t"); i > 0; i--) if (field[i] == "P_err") error_column = i

    while ((getline line <file) > 0) {
        split(line, field, "\t")
        range[++bin] = field[1] OFS field[2]
        step = field[3] - mean[bin]
        mean[bin] += step / loops
        squares[bin] += step * (field[3] - mean[bin])
        numerical[bin] += field[error_column]
    }
    bins = bin
}

{
    file = NR ".done"
    read_line(file)
    if (line ~ /^left-out /) {
        leave_out(line)
    } else {
        names = line
        read_line(file)
        row[++loops] = cell($0) OFS line
        add_bins(file)
    }
    close(file)
}

function heading(file, kind, notes, columns) {
    printf "# loopbeam: %s\n# version: 1\n# history: %s\n", kind, ENVIRON["ENSEMBLE_HISTORY"] >file
    printf "# units: l = 1; P and pdot in G mu^2, Ldot in G mu^2 l\n# loops: %d\n%s%s", loops, notes, left_out >file
    if (bare) gsub(/\t/, " ", columns)
    print (bare ? "# columns: " : "") columns >file
}

END {
    if (!loops) exit status

    heading("table", "ensemble", "", "file" OFS names)
    for (i = 1; i <= loops; i++) print row[i] >"table"

    heading("spectrum", "binned-spectrum",
            "# mean: of the loops, with equal weights; P_scatter is their standard deviation\n" \
            "# error: P_err is the standard error of the mean, plus the mean numerical error P_numerical_err\n",
            "m_low\tm_high\tP\tP_err\tP_scatter\tP_numerical_err")
    for (bin = 1; bin <= bins; bin++) {
        scatter = loops > 1 && squares[bin] > 0 ? sqrt(squares[bin] / (loops - 1)) : 0
        print range[bin], mean[bin], scatter / sqrt(loops) + numerical[bin] / loops, scatter, numerical[bin] / loops >"spectrum"
    }
    exit status
}
