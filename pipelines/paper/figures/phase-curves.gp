format = 'png'
width = 1500
height = 860
load 'style.gp'
set xlabel 'σ_− / l'
set ylabel '|k·X_−′|'
set xrange [-0.5:0.5]
set xtics 0.25
set yrange [0:2.5]
set key top center horizontal samplen 2
minus(x) = strcol('mover') eq 'minus' ? column('sigma') : NaN
set multiplot layout 2, 3
do for [n = 1:6] {
    set title 'case ' . n
    plot 'phase-curves-' . n . '.tsv' using (minus(0)):'kxdot' with lines title 'exact', '' using (minus(0)):(abs(column('fit') - column('kxdot')) < 0.6 && column('fit') < 2.1 ? column('fit') : NaN) with lines dashtype 2 title 'cubic phase'
}
unset multiplot
