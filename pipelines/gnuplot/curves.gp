# Draws what the tool `curves` has written.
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
if (key_place eq '') { unset key }
curves = words(styles)

if (kind eq 'snapshot') {
    stats 'data' using 1:2 name 'XY' nooutput
    stats 'data' using 3 name 'Z' nooutput
    larger(a, b) = a > b ? a : b
    # The box has a little room, since gnuplot drops a segment whose ends are rounded to just outside it.
    half = 0.51 * larger(larger(XY_max_x - XY_min_x, XY_max_y - XY_min_y), Z_max - Z_min)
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

if (x_log) {
    axis = 'x'
    low = given(x_low, x_min / factor(log10(x_max / x_min) / 2))
    high = given(x_high, x_max * factor(log10(x_max / x_min) / 2))
    load 'log_axis.gp'
} else {
    margin = kind eq 'waveform' && x_max > x_min ? 0 : room(x_min, x_max)
    set xrange [given(x_low, x_min - margin):given(x_high, x_max + margin)]
}

if (y_log) {
    axis = 'y'
    low = given(y_low, y_min / factor(log10(y_max / y_min) + 0.1))
    high = given(y_high, y_max * factor(log10(y_max / y_min) + 0.1))
    load 'log_axis.gp'
} else {
    set yrange [given(y_low, from_zero ? 0 : y_min - room(y_min, y_max)):given(y_high, y_max + room(y_min, y_max))]
}

if (!y_log && abs(y_max - y_min) < 1e-3) { set format y '%.1t×10^{%T}'; set ytics add ('0' 0) }

# A line between two points outside the frame may still cross it.
set clip two

# The styles are those of lb_curve_style, in lib/picture/figure.h. The bands of the errors lie under all the lines.
style(n) = word(styles, n) + 0
drawn(n) = style(n) == 0 ? 'lines' : style(n) == 1 ? 'linespoints pointsize 1' : style(n) == 2 ? 'points pointsize 2' : 'lines dashtype 2'
command = "plot for [n = 1:curves] 'data' index n - 1 using 1:3:4 with filledcurves linetype n fillstyle transparent solid 0.25 noborder notitle"
do for [n = 1:curves] {
    command = command . sprintf(", 'data' index %d using 1:2 with %s linetype %d linewidth 3 title columnheader(1)", n - 1, drawn(n), n)
}
eval command
