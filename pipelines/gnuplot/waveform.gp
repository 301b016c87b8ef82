load 'settings.gp'
width = 900
height = 560
load 'style.gp'
set title ARG1[2:*] noenhanced
set grid
set key outside right top samplen 2
set format xy '%h'

if (kind eq 'waveform') {
    set autoscale xfix
    set xlabel physical ? 'retarded time (s)' : 'retarded time (l)'
    set ylabel physical ? 'strain' : 'strain (Gμ l / r)'
    plot 'data' using 't':'hplus' with lines title 'h_+', 'data' using 't':'hcross' with lines title 'h_×'
} else {
    set logscale xy
    set format xy '10^{%T}'
    set xlabel physical ? 'frequency (Hz)' : 'frequency (1 / l)'
    set ylabel physical ? 'strain amplitude' : 'strain amplitude (Gμ l / r)'
    size(name) = sqrt(column(name . '_re')**2 + column(name . '_im')**2)
    plot 'data' using 'f':(size('hplus')) with linespoints pointsize 0.6 title '|h_+|', \
        'data' using 'f':(size('hcross')) with linespoints pointsize 0.6 title '|h_×|'
}
