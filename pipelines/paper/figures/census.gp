# LISA's counts against the tension: bursts on the left, and repeaters on the right.
format = 'png'
width = 1400
height = 700
font_size = 17
load 'style.gp'
set grid
set xlabel 'tension Gμ'
set ylabel 'expected number in 4 years'
axis = 'x'; low = 1e-18; high = 1e-9
load 'log_axis.gp'
axis = 'y'; low = 1e-6; high = 1e6
load 'log_axis.gp'

name(loop) = loop eq 'vv' ? 'vv' : '48 kinks'
file(loop, overdensity) = "< grep -v '^#' census-" . loop . '-' . overdensity . '.tsv'
set multiplot layout 1, 2
do for [count in 'bursts repeaters'] {
    set title count
    set key top left samplen 2 reverse Left
    plot for [i = 1:2] file(word('vv kinked', i), '1') using 'gmu':count with lines linetype i linewidth 3 title name(word('vv kinked', i)), \
        for [i = 1:2] file(word('vv kinked', i), '1e5') using 'gmu':count with lines linetype i linewidth 3 dashtype 2 title name(word('vv kinked', i)) . ', halo', \
        1 linecolor rgb '#808080' linewidth 1 notitle
}
unset multiplot
