format = 'png'
width = 1500
height = 860
load 'style.gp'
view = 'flat'
load 'frame.gp'
set logscale cb
set cbrange [1e-8:1]
set format cb '10^{%T}'
set cblabel 'relative error of I_−'
set style fill solid noborder
half = pi / 120
uses_multipoint(best) = best ? column('multipoint') < column('order2') : 100 < column('m_cross_minus')
error(best) = uses_multipoint(best) ? column('multipoint') : column('order2')
choice(best) = !uses_multipoint(best) ? 1 : 100 < column('m_low_minus') ? 3 : 2
set multiplot layout 2, 2 margins 0.06, 0.9, 0.14, 0.95 spacing 0.07, 0.12
do for [best = 1:0:-1] {
    set title best ? 'the better of multipoint and h^{(2)}' : 'multipoint below m_{cross}, h^{(2)} above'
    if (best) { unset colorbox } else { set colorbox }
    plot 'sky-errors.tsv' using 'phi':'theta':(half):(half):(error(best)) with boxxyerror fillcolor palette notitle
}
set title 'the method chosen'
do for [best = 1:0:-1] {
    if (best) { unset key } else { set key at screen 0.5, screen 0.01 center bottom vertical maxrows 1 }
    plot for [i = 1:3] 'sky-errors.tsv' using (choice(best) == i ? column('phi') : NaN):'theta':(half):(half) with boxxyerror \
        linetype word('1 4 3', i) + 0 title i == 1 ? 'asymptotic' : i == 2 ? 'multipoint' : 'multipoint, m < m_{low}'
}
unset multiplot
