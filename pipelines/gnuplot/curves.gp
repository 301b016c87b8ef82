# Draws what lib/curves.awk has written.
load 'settings.gp'
width = 960
height = kind eq 'snapshot' ? 860 : 680
font_size = 18
load 'style.gp'
set title heading noenhanced
set xlabel x_name
set ylabel y_name
set format xy '%h'
set grid
eval 'set key inside ' . key_place . ' samplen 1.5 reverse Left noenhanced'
if (!with_key) { unset key }

if (kind eq 'snapshot') {
    stats 'data' using 1:2 name 'XY' nooutput
    stats 'data' using 3 name 'Z' nooutput
    larger(a, b) = a > b ? a : b
    half = larger(larger(XY_max_x - XY_min_x, XY_max_y - XY_min_y), Z_max - Z_min) / 2
    set xrange [(XY_min_x + XY_max_x) / 2 - half:(XY_min_x + XY_max_x) / 2 + half]
    set yrange [(XY_min_y + XY_max_y) / 2 - half:(XY_min_y + XY_max_y) / 2 + half]
    set zrange [(Z_min + Z_max) / 2 - half:(Z_min + Z_max) / 2 + half]
    spacing = half > 0.1 ? 0.1 : 0.05
    set xtics spacing offset -0.5, -0.3
    set ytics spacing offset 1, -0.3
    set ztics spacing
    set tics font ',15'

    set view 68, 35
    set xyplane relative 0
    set margins at screen 0.24, at screen 0.82, at screen 0.24, at screen 0.76
    unset title
    set label heading at screen 0.5, 0.97 center noenhanced
    set key at screen 0.99, 0.92 top right font ',15'
    set xlabel offset 0, -0.8
    set ylabel offset 0, -0.8
    set zlabel 'z (l)' rotate
    splot for [n = 1:curves] 'data' index n - 1 using 1:2:3 with lines linetype n title columnheader(1)
    exit
}

# The axes fit the data with a little room, unless --range has set an end.
given(end, otherwise) = end == end ? end : otherwise
room(low, high) = high > low ? (high - low) / 25 : low != 0 ? abs(low) / 10 : 1
factor(decades) = 10**(decades / 25.)
x_log = x_log && !(x_low <= 0)
y_log = y_log && !(y_low <= 0)

if (x_log) {
    axis = 'x'
    low = given(x_low, x_min / factor(x_decades / 2))
    high = given(x_high, x_max * factor(x_decades / 2))
    load 'log_axis.gp'
} else {
    margin = kind eq 'waveform' && x_max > x_min ? 0 : room(x_min, x_max)
    set xrange [given(x_low, x_min - margin):given(x_high, x_max + margin)]
}

# With a range of x alone, y fits what is in it.
if (x_low == x_low || x_high == x_high) {
    unset logscale x
    stats [given(x_low, x_min):given(x_high, x_max)] [*:*] 'data' using 1:2 nooutput
    if (exists('STATS_records') && STATS_records > 1) { y_min = STATS_min_y; y_max = STATS_max_y }
    if (x_log) { set logscale x }
    if (y_log) { y_decades = log10(y_max / y_min) }
}

if (y_log) {
    axis = 'y'
    low = given(y_low, y_min / factor(y_decades + 0.1))
    high = given(y_high, y_max * factor(y_decades + 0.1))
    load 'log_axis.gp'
} else {
    set yrange [given(y_low, kind eq 'totals' ? 0 : y_min - room(y_min, y_max)):given(y_high, y_max + room(y_min, y_max))]
}

if (!y_log && abs(y_max - y_min) < 1e-3) { set format y '%.1t×10^{%T}'; set ytics add ('0' 0) }

is_overlay(n) = n >= first_overlay && n < first_overlay + overlays
is_marked(n) = strstrt(marked, sprintf(' %d ', n)) > 0
plot for [n = 1:curves] 'data' index n - 1 using 1:3:4 with filledcurves linetype n fillstyle transparent solid 0.25 noborder notitle, \
    for [n = 1:curves] 'data' index n - 1 using 1:2 with linespoints linetype n linewidth (is_marked(n) ? 0.001 : 3) \
        dashtype 1 + is_overlay(n) pointsize (is_marked(n) ? 2 : with_points && !is_overlay(n) ? 1 : 0) title columnheader(1)
