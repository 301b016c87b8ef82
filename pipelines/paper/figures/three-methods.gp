format = 'png'
width = 900
height = 680
load 'style.gp'
stats 'three-methods-limits.tsv' using 1 nooutput name 'LOW'
stats 'three-methods-limits.tsv' using 2 nooutput name 'CROSS'
load 'error-axes.gp'
set title 'Three methods and auto'
set key outside right top samplen 2
set arrow from LOW_min, graph 0 to LOW_min, graph 1 nohead dashtype 2
set arrow from CROSS_min, graph 0 to CROSS_min, graph 1 nohead dashtype 2
set label ' m_{low}' at LOW_min, graph 0.4
set label ' m_{cross}' at CROSS_min, graph 0.4
plot 'three-methods-fft.tsv' using 'm':(error('fft')) with points linetype 3 pointsize 0.6 title 'FFT, N = 256', \
    for [i = 1:3] 'three-methods.tsv' using 'm':(error(word('multipoint order2 auto', i))) with lines \
        linetype word('4 5 1', i) + 0 title word('multipoint h^{(2)} auto', i)
