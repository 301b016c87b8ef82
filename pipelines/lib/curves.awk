# Turns clean tables of one kind into curves for gnuplot/curves.gp.
#
# The first file holds a label for each table. Each curve is a block of rows: x, y, and the two ends of its error;
# for a string, x, y and z. What the picture needs to know of them is appended to settings.gp.
BEGIN { FS = OFS = "\t"; OFMT = CONVFMT = "%.17g"; MOST_CURVES = 12 }

NR == FNR { label[++tables] = $0; next }
FNR == 1 { table++; named = 0; split("", at) }
/^# loopbeam: / { kind = substr($0, 13) }
/^# physical-units/ { physical = 1 }
/^#/ { next }
!named++ { for (i = 1; i <= NF; i++) at[$i] = i; next }

function value(name) { return name in at ? $at[name] + 0 : 0 }
function size(name) { return sqrt(value(name "_x")^2 + value(name "_y")^2 + value(name "_z")^2) }

function setting(name, text) { print name " = " text >>"settings.gp" }
function words(name, text) { setting(name, "'" text "'") }

# The number of the curve with this name, in the table in hand.
function curve(name) {
    if (tables > 1) name = label[table] (name == "" ? "" : ": " name)
    if (!((table, name) in number)) { number[table, name] = ++curves; title[curves] = name }
    return number[table, name]
}

function add(n, x, y, low, high) {
    row[n, ++rows[n]] = x OFS y OFS low OFS high
    if (rows[n] > longest) longest = rows[n]
    if (!points++) { x_min = x_max = x; y_min = y_max = y }
    if (x < x_min) x_min = x
    if (x > x_max) x_max = x
    if (y < y_min) y_min = y
    if (y > y_max) y_max = y
}

# On a logarithmic axis a value of 0 is left out, and an error that reaches 0 is drawn down to a tenth.
function add_positive(name, x, y, error) {
    if (y > 0) add(curve(name), x, y, y > error ? y - error : y / 10, y + error)
}

# A vector within its error of 0 is left out. So is a last bin that has no end.
function spectrum_row(mode) {
    if ("m_high" in at && $at["m_high"] == "inf") return
    mode = kind == "binned-spectrum" ? sqrt(value("m_low") * value("m_high")) : value("m")
    if (mode <= 0) return

    if (value("P_scatter") > 0 && tables == 1) add_positive("P, with its scatter", mode, value("P"), value("P_scatter"))
    add_positive(tables > 1 ? "" : "P", mode, value("P"), value("P_err"))
    if (tables > 1) return
    if (size("pdot") > value("pdot_err")) add_positive("|dp/dt|", mode, size("pdot"), value("pdot_err"))
    if (size("Ldot") > value("Ldot_err")) add_positive("|dL/dt|", mode, size("Ldot"), value("Ldot_err"))
}

function strain_row(name, column) {
    add(curve(name), value("t"), value(column), value(column) - value("h_err"), value(column) + value("h_err"))
}

function amplitude_row(name, column) {
    add_positive(name, value("f"), sqrt(value(column "_re")^2 + value(column "_im")^2), value("h_err"))
}

kind ~ /^(binned-|cumulative-)?spectrum$/ { spectrum_row() }
kind == "waveform" { strain_row("h₊", "hplus"); strain_row("h×", "hcross") }
kind == "waveform-spectrum" { amplitude_row("|h₊|", "hplus"); amplitude_row("|h×|", "hcross") }
kind == "background" { add_positive("gmu" in at ? sprintf("Gμ = %.3g", value("gmu")) : "", value("f"), value("Omega_h2"), value("Omega_h2_err")) }
kind == "snapshot" { add(curve(sprintf("t = %.4g", value("t"))), value("x"), value("y"), value("z"), 0) }
kind == "totals" { power[table, ++count[table]] = value("P"); add(0, value("P"), 0, 0, 0) }

# Bins are even in P, or in its logarithm if the values span more than a factor of 5. There are about twice the
# cube root of the number of loops (Rice's rule).
function histogram(    bins, logarithmic, low, width, t, i, bin, tally, edge) {
    bins = int(2 * (points / tables)^(1 / 3)) + 2
    logarithmic = x_min > 0 && x_max > 5 * x_min
    low = logarithmic ? log(x_min) : x_min
    width = ((logarithmic ? log(x_max) : x_max) - low) / bins
    if (width == 0) { width = (low ? low : 1) / 100; low -= width * bins / 2 }

    for (table = 1; table <= tables; table++) {
        split("", tally)
        for (i = 1; i <= count[table]; i++) {
            bin = int(((logarithmic ? log(power[table, i]) : power[table, i]) - low) / width)
            tally[bin < bins ? bin : bins - 1]++
        }
        for (bin = 0; bin <= bins; bin++) {
            edge = logarithmic ? exp(low + bin * width) : low + bin * width
            add(curve(""), edge, tally[bin - 1] + 0, 0, tally[bin - 1] + 0)
            add(curve(""), edge, tally[bin] + 0, 0, tally[bin] + 0)
        }
    }
    return logarithmic
}

function axes(x_name, y_name, x_log, y_log) {
    words("x_name", x_name)
    words("y_name", y_name)
    setting("x_log", x_log && x_max > 3 * x_min)
    setting("y_log", y_log && y_max > 3 * y_min)
    setting("x_decades", x_min > 0 ? log(x_max / x_min) / log(10) : 0)
    setting("y_decades", y_min > 0 ? log(y_max / y_min) / log(10) : 0)
}

END {
    if (!points) exit 1

    units = " (Gμ²; Gμ² l for L)"
    strain = physical ? "" : " (Gμ l / r)"
    if (kind == "spectrum") axes("mode m", "rate in mode m" units, 1, 1)
    if (kind == "binned-spectrum") axes("mode m", "rate in the bin" units, 1, 1)
    if (kind == "cumulative-spectrum") axes("mode m", "rate up to mode m" units, 1, 0)
    if (kind == "waveform") axes("retarded time " (physical ? "(s)" : "(l)"), "strain" strain, 0, 0)
    if (kind == "waveform-spectrum") axes("frequency " (physical ? "(Hz)" : "(1 / l)"), "strain amplitude" strain, 1, 1)
    if (kind == "background") axes("frequency (Hz)", "Ω h²", 1, 1)
    if (kind == "snapshot") axes("x (l)", "y (l)", 0, 0)
    if (kind == "totals") axes("P (Gμ²)", "loops", histogram(), 0)

    words("kind", kind)
    setting("curves", curves)
    setting("with_key", curves <= MOST_CURVES && title[1] != "")
    setting("with_points", kind ~ /spectrum/ && longest <= 200 || longest < 3)
    setting("x_min", sprintf("%.17e; x_max = %.17e; y_min = %.17e; y_max = %.17e", x_min, x_max, y_min, y_max))

    for (n = 1; n <= curves; n++) {
        print "\"" title[n] " \"", "y", "low", "high"
        for (i = 1; i <= rows[n]; i++) print row[n, i]
        if (kind == "snapshot") print row[n, 1]
        print "\n"
    }
}
