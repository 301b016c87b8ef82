load 'settings.gp'
width = 900
height = 620
load 'style.gp'
set title ARG1[2:*] noenhanced
set logscale xy
set format xy '10^{%T}'
set grid
set key outside right top
set xlabel 'mode m'
set ylabel (kind eq 'spectrum' ? 'rate in mode m' : kind eq 'binned-spectrum' ? 'rate in the bin' : 'rate up to mode m') . ' (Gμ²; Gμ² l for L)'
if (kind eq 'cumulative-spectrum') {
    unset logscale y
    set format y '%h'
}

# A value within its error of 0 is left out. So is a last bin that has no end.
mode(x) = kind ne 'binned-spectrum' ? column('m') : column('m_high') < 1e200 ? sqrt(column('m_low') * column('m_high')) : NaN
above(value, name) = value > column(name . '_err') ? value : NaN
size(name) = above(sqrt(column(name . '_x')**2 + column(name . '_y')**2 + column(name . '_z')**2), name)
plot 'data' using (mode(0)):(column('P') > 0 ? column('P') : NaN) with linespoints pointsize 0.7 title 'P', \
    for [i = 1:(strstrt(names, ' Ldot_x ') ? 2 : 1)] 'data' using (mode(0)):(size(word('pdot Ldot', i))) \
        with linespoints pointsize 0.7 linetype i + 1 title word('|dp/dt| |dL/dt|', i)
