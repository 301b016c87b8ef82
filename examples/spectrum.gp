# Usage: gnuplot -c spectrum.gp SPECTRUM >spectrum.png
set terminal pngcairo
set logscale xy
set xlabel 'mode m'
set ylabel 'P_m (G{/Symbol m}^2)'
plot ARG1 using 'm':'P':'P_err' with yerrorlines notitle
