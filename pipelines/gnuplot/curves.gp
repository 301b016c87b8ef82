# Draws what lib/curves.awk has written.
load 'settings.gp'
width = 960
height = kind eq 'snapshot' ? 820 : 620
load 'style.gp'
set title ARG1[2:*] noenhanced
set xlabel x_name
set ylabel y_name
set format xy '%h'
set grid
set key outside right top samplen 2 noenhanced
if (!with_key) { unset key }

if (kind eq 'snapshot') {
    set view equal xyz
    set view 65, 35, 1.1
    set xyplane relative 0
    set zlabel 'z (l)' rotate
    set tics font ',9'
    splot for [n = 1:curves] 'data' index n - 1 using 1:2:3 with lines linetype n title columnheader(1)
    exit
}

# The axes fit the data with a little room, unless --range has set an end.
given(end, otherwise) = end == end ? end : otherwise
room(low, high) = high > low ? (high - low) / 25 : low != 0 ? abs(low) / 10 : 1
factor(decades) = 10**(decades / 25.)
# Marks at 1, 2 and 5 in each decade, for a logarithmic axis that spans few.
marks(axis, low, high) = sprintf('set %stics (%g); set for [d = %d:%d] %stics add (10.**d, 2 * 10.**d, 5 * 10.**d)', \
    axis, 10.**floor(log10(low)), floor(log10(low)), ceil(log10(high)), axis)
x_log = x_log && !(x_low <= 0)
y_log = y_log && !(y_low <= 0)

if (x_log) {
    set logscale x
    set xrange [given(x_low, x_min / factor(x_decades / 2)):given(x_high, x_max * factor(x_decades / 2))]
    if (x_decades > 3) { set format x '10^{%T}' }
    if (x_decades < 2) { eval marks('x', x_min, x_max) }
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
    set logscale y
    set yrange [given(y_low, y_min / factor(y_decades + 0.1)):given(y_high, y_max * factor(y_decades + 0.1))]
    if (y_decades > 2.2) { set format y '10^{%T}' } else { eval marks('y', y_min, y_max) }
} else {
    set yrange [given(y_low, kind eq 'totals' ? 0 : y_min - room(y_min, y_max)):given(y_high, y_max + room(y_min, y_max))]
}

plot for [n = 1:curves] 'data' index n - 1 using 1:3:4 with filledcurves linetype n fillstyle transparent solid 0.25 noborder notitle, \
    for [n = 1:curves] 'data' index n - 1 using 1:2 with linespoints linetype n pointsize (with_points ? 0.7 : 0) title columnheader(1)
