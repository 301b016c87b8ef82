# Turns clean tables of one kind into curves for gnuplot/curves.gp.
#
# The first file holds a label for each table. The last `overlays` tables are users' own curves. It needs numerals.awk and legend.awk.
# Each curve is a block of rows: x, y, and the two ends of its error;
# for a string, x, y and z. What the picture needs to know of them is appended to settings.gp.
BEGIN { FS = OFS = "\t"; OFMT = CONVFMT = "%.17g" }

NR == FNR { label[NR] = $0; tables = NR - overlays; next }
FNR == 1 { table++; named = 0; split("", at) }
/^# loopbeam: / && table <= tables { kind = substr($0, 13) }
/^# physical-units/ { physical = 1 }
/^#/ { next }
!named++ { for (i = 1; i <= NF; i++) at[$i] = i; next }

function value(name) { return name in at ? $at[name] + 0 : 0 }
function size(name) { return sqrt(value(name "_x")^2 + value(name "_y")^2 + value(name "_z")^2) }

function setting(name, text) { print name " = " text >>"settings.gp" }
function words(name, text) { setting(name, "'" text "'") }

# The number of the curve with this name, in the table in hand.
function curve(name) {
    if (tables > 1 || table > tables) name = label[table] (name == "" ? "" : ": " name)
    if (!((table, name) in number)) { number[table, name] = ++curves; title[curves] = name }
    return number[table, name]
}

function add(n, x, y, low, high) {
    row[n, ++rows[n]] = x OFS y OFS low OFS high
    if (table > tables) return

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

function stage_name() { return sprintf("%.3g%% radiated", 100 * value("lost")) }

# A vector within its error of 0 is left out. So is a last bin that has no end.
function spectrum_row(mode) {
    if ("m_high" in at && $at["m_high"] == "inf") return
    mode = kind == "binned-spectrum" ? sqrt(value("m_low") * value("m_high")) : value("m")
    if (mode <= 0) return

    if ("lost" in at) return add_positive(stage_name(), mode, value("P"), value("P_err"))
    if (value("P_scatter") > 0 && tables == 1) add_positive("P, with its scatter", mode, value("P"), value("P_scatter"))
    add_positive(tables > 1 ? "" : "P", mode, value("P"), value("P_err"))
    if (tables > 1) return
    if (size("pdot") > value("pdot_err")) add_positive("|dp/dt|", mode, size("pdot"), value("pdot_err"))
    if (size("Ldot") > value("Ldot_err")) add_positive("|dL/dt|", mode, size("Ldot"), value("Ldot_err"))
}

# A constant in the strain is no wave, and a burst is a small change beside it. So a stretch of a physical waveform is
# drawn from its first value.
function strain_row(name, column,    n, h) {
    n = curve(name)
    if (!(n in start)) start[n] = physical ? value(column) : 0
    h = value(column) - start[n]
    add(n, value("t"), h, h - value("h_err"), h + value("h_err"))
}

# A history has each stage once, and an ensemble has it once for each loop.
function evolution_row() {
    if (stage_seen[table, value("lost")]++) many_loops = 1
    history[++ages] = table OFS value("lost") OFS value("P") OFS value("P_err") OFS value("cuts")
    keep_power(stage_name())
}

function keep_power(name) {
    if (!((table, name) in group)) {
        group[table, name] = ++groups
        group_table[groups] = table
        group_name[groups] = name
    }
    power[group[table, name], ++count[group[table, name]]] = value("P")
    if (!powers++ || value("P") < least_power) least_power = value("P")
    if (value("P") > most_power) most_power = value("P")
}

# The stages after which the loop has been cut are a curve of their own.
function draw_history(    i, field, cuts, last) {
    for (i = 1; i <= ages; i++) {
        split(history[i], field)
        table = field[1]
        add(curve("P"), 100 * field[2], field[3] + 0, field[3] - field[4], field[3] + field[4])
        if (field[3] - field[4] < y_min) y_min = field[3] - field[4]
        if (field[3] + field[4] > y_max) y_max = field[3] + field[4]
        if (field[5] > cuts[table]) {
            add(last = curve("after a cut"), 100 * field[2], field[3] + 0, field[3], field[3])
            marks = marks " " last " "
        }
        cuts[table] = field[5] + 0
    }
}

function amplitude_row(name, column) {
    add_positive(name, value("f"), sqrt(value(column "_re")^2 + value(column "_im")^2), value("h_err"))
}

table > tables { add(curve(""), $1, $2, $2, $2); if (!first_overlay) first_overlay = curves; next }
kind ~ /^(binned-|cumulative-)?spectrum$/ { spectrum_row() }
kind == "waveform" { strain_row("h₊", "hplus"); strain_row("h×", "hcross") }
kind == "waveform-spectrum" { amplitude_row("|h₊|", "hplus"); amplitude_row("|h×|", "hcross") }
kind == "background" { add_positive("gmu" in at ? "Gμ = " scientific(value("gmu")) : "", value("f"), value("Omega_h2"), value("Omega_h2_err")) }
kind == "snapshot" { add(curve(sprintf("t = %.4g", value("t"))), value("x"), value("y"), value("z"), 0) }
kind == "evolution" { evolution_row() }
kind == "totals" { keep_power("") }

# Bins are even in P, or in its logarithm if the values span more than a factor of 5. There are about twice the
# cube root of the number of loops (Rice's rule).
function histogram(    bins, logarithmic, low, width, g, i, bin, tally, edge) {
    bins = int(2 * (powers / groups)^(1 / 3)) + 2
    logarithmic = least_power > 0 && most_power > 5 * least_power
    low = logarithmic ? log(least_power) : least_power
    width = ((logarithmic ? log(most_power) : most_power) - low) / bins
    if (width == 0) { width = (low ? low : 1) / 100; low -= width * bins / 2 }

    for (g = 1; g <= groups; g++) {
        table = group_table[g]
        split("", tally)
        for (i = 1; i <= count[g]; i++) {
            bin = int(((logarithmic ? log(power[g, i]) : power[g, i]) - low) / width)
            tally[bin < bins ? bin : bins - 1]++
        }
        for (bin = 0; bin <= bins; bin++) {
            edge = logarithmic ? exp(low + bin * width) : low + bin * width
            add(curve(group_name[g]), edge, tally[bin - 1] + 0, 0, tally[bin - 1] + 0)
            add(curve(group_name[g]), edge, tally[bin] + 0, 0, tally[bin] + 0)
        }
    }
    return logarithmic
}

# The picture grows to show the lowest point of each of the user's curves that lies above or below its own.
function reach_overlays(logarithmic,    n, i, field, least) {
    for (n = first_overlay; n < first_overlay + overlays; n++) {
        least = ""
        for (i = 1; i <= rows[n]; i++) {
            split(row[n, i], field)
            if (field[1] < x_min || field[1] > x_max || logarithmic && field[2] <= 0) continue
            if (least == "" || field[2] < least) least = field[2] + 0
        }
        if (least == "") print "plot: warning: " title[n] " has no point in the picture; are its columns logarithms?" >"/dev/stderr"
        else if (least < y_min) y_min = least
        else if (least > y_max) y_max = least * (logarithmic ? 10 : 1)
    }
}

# A tension that all the tables have is taken out of the legend, for the axis.
function shared_tension(    n, tension) {
    if (tables < 2 || curves - overlays != tables || !match(title[1], /: Gμ = .*$/)) return ""
    tension = substr(title[1], RSTART)
    for (n = 1; n <= tables; n++) if (title[n] != label[n] tension) return ""
    for (n = 1; n <= tables; n++) title[n] = label[n]
    return ", for" substr(tension, 2)
}

function axes(x_name, y_name, x_log, y_log) {
    words("x_name", x_name)
    words("y_name", y_name)
    setting("x_log", x_is_log = x_log && x_max > 3 * x_min)
    if (overlays) reach_overlays(y_log)
    setting("y_log", y_is_log = y_log && y_max > 3 * y_min)
    place_legend()
    setting("x_decades", x_min > 0 ? log(x_max / x_min) / log(10) : 0)
    setting("y_decades", y_min > 0 ? log(y_max / y_min) / log(10) : 0)
}

END {
    if (kind == "evolution" && many_loops) kind = "totals"
    if (kind == "evolution") draw_history()
    if (kind == "totals") logarithmic_bins = histogram()
    if (!points) exit 1

    units = (1, "|dL/dt|") in number ? " (Gμ²; Gμ² l)" : " (Gμ²)"
    strain = physical ? "" : " (Gμ l / r)"
    if (kind == "spectrum") axes("mode m", "rate in mode m" units, 1, 1)
    if (kind == "binned-spectrum") axes("mode m", "rate in the bin" units, 1, 1)
    if (kind == "cumulative-spectrum") axes("mode m", "rate up to mode m" units, 1, 0)
    if (kind == "waveform") axes("retarded time " (physical ? "(s)" : "(l)"), physical ? "change of strain" : "strain" strain, 0, 0)
    if (kind == "waveform-spectrum") axes("frequency " (physical ? "(Hz)" : "(1 / l)"), "strain amplitude" strain, 1, 1)
    if (kind == "background") axes("frequency (Hz)", "Ω h²" shared_tension(), 1, 1)
    if (kind == "snapshot") axes("x (l)", "y (l)", 0, 0)
    if (kind == "totals") axes("P (Gμ²)", "loops", logarithmic_bins, 0)
    if (kind == "evolution") axes("length radiated (%)", "P (Gμ²)", 0, 0)

    words("kind", kind)
    setting("curves", curves)
    setting("with_points", kind ~ /spectrum/ && longest <= 60 || kind == "evolution" || longest < 3)
    words("marked", marks)
    setting("first_overlay", first_overlay + 0)
    setting("overlays", overlays + 0)
    setting("x_min", sprintf("%.17e; x_max = %.17e; y_min = %.17e; y_max = %.17e", x_min, x_max, y_min, y_max))

    for (n = 1; n <= curves; n++) {
        print "\"" title[n] " \"", "y", "low", "high"
        for (i = 1; i <= rows[n]; i++) print row[n, i]
        if (kind == "snapshot") print row[n, 1]
        print "\n"
    }
}
