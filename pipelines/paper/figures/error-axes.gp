set logscale xy
set format xy '10^{%T}'
set xlabel 'mode m'
set ylabel 'relative error of I'
set yrange [5e-17:1e3]
set ytics 1e-15, 1e3
set grid
# An error of exactly 0 is drawn at rounding.
error(name) = column(name) > 1e-16 ? column(name) : 1e-16
