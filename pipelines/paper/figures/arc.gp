format = 'png'
width = 1500
height = 520
load 'style.gp'
exact = ARG1 eq 'arc'
set logscale y
set format y '10^{%T}'
set xlabel 'x, from a_−′ to a_+′'
set grid
modes = '300 3000 30000'
set multiplot layout 1, exact ? 3 : 2 margins 0.07, 0.98, 0.22, 0.95 spacing 0.08
do for [i = (exact ? 2 : 3):4] {
    set ylabel i == 2 ? 'dP/dΩ (Gμ² / sr)' : i == 3 ? '|I_−|' : '|I_+|'
    if (i == 4) { set key at screen 0.5, screen 0.01 center bottom vertical maxrows 1 } else { unset key }
    plot for [n = 1:3] 'arc-' . word(modes, n) . (exact ? '-auto' : '-small') . '.tsv' using 1:i with lines linetype n title 'm = ' . word(modes, n), \
        for [n = 1:3] 'arc-' . word(modes, n) . '-multipoint.tsv' every 2 using 1:i with points linetype n pointtype 6 title n == 1 ? 'multipoint' : ''
}
unset multiplot
