format = 'png'
width = 900
height = 640
load 'style.gp'
set title 'A circular mover, seen at θ = π/2 + ε'
set xlabel 'Re z'
set ylabel 'Im z'
set xrange [-0.2:0.2]
set yrange [-0.05:0.15]
set xzeroaxis
set key outside right top samplen 2
at(n) = strcol('mover') eq 'plus' && abs(column('theta') - pi / 2 - n / 10.) < 0.01 ? column('re') : NaN
plot for [n = 0:2] 'alignment.tsv' using (at(n)):'im' with lines linetype word('3 1 4', n + 1) + 0 title 'ε = ' . word('0 1/10 1/5', n + 1), \
    'alignment-saddles.tsv' using 're':'im' with points linetype 6 pointtype 7 title 'saddles', \
    'alignment-saddles.tsv' using 're':(-column('im')) with points linetype 6 title 'their mirrors'
