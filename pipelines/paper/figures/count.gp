format = 'png'
width = 900
height = 680
load 'style.gp'
set title 'Cusps of the Turok loop'
set xlabel 'α'
set ylabel 'Φ (rad)'
set xrange [0:1]
set yrange [-180:180]
set ytics ('−π' -180, '−π/2' -90, '0' 0, 'π/2' 90, 'π' 180)
set key outside right top samplen 2
set style fill solid noborder
with_cusps(n) = $3 == n ? $1 : NaN
plot 'count.tsv' using (with_cusps(2)):2:(0.025):(2.5) with boxxyerror linecolor rgb '#9ecae1' title '2 cusps', \
    'count.tsv' using (with_cusps(6)):2:(0.025):(2.5) with boxxyerror linecolor rgb '#f3e2b3' title '6 cusps', \
    'count-boundary.tsv' using (with_cusps(4)):2 with points linetype 4 pointtype 7 title '4 cusps'
