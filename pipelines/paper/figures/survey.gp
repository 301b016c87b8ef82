format = 'png'
width = 1300
height = 480
load 'style.gp'
set logscale xy
set format xy '10^{%T}'
set xrange [80:25000]
set xlabel 'mode m'
set grid
set key top right opaque
set multiplot layout 1, 2 title ARG2 noenhanced
do for [measure in 'MAD MRD'] {
    set ylabel measure . (measure eq 'MAD' ? ' (Gμ² / sr)' : '')
    set offsets 0, 0, graph 0.2, 0
    plot ARG1 . '.tsv' using 'm':(column(measure)) with linespoints title 'multipoint', \
        '' using 'm':(column(measure . '_single')) with linespoints title 'single-point'
}
unset multiplot
