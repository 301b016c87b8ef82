format = 'png'
width = 900
height = 640
load 'style.gp'
set title 'Case 1: the path of I_−'
set xlabel 'Re z'
set ylabel 'Im z'
set xrange [-0.6:0.7]
set yrange [-0.03:0.65]
set key outside right top samplen 2
minus(x) = strcol('mover') eq 'minus' ? x : NaN
plot '+' using 1:(abs($1) <= 0.5 ? 0 : NaN) with lines linewidth 4 linecolor rgb '#b0b0b0' title 'real path', \
    for [piece = 1:2] 'contours.tsv' using (minus(column('piece') == piece ? column('re') : NaN)):'im' with lines \
        linetype 2 * piece - 1 title 'piece ' . piece, \
    'contours-saddles.tsv' using (minus(column('on_path') > 0 ? column('re') : NaN)):'im' with points linetype 4 pointtype 7 pointsize 1.5 title 'saddle on it', \
    'contours-saddles.tsv' using (minus(column('on_path') > 0 ? NaN : column('re'))):'im' with points linetype 4 pointtype 6 pointsize 1.5 title 'other saddle'
