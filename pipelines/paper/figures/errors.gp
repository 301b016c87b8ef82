format = 'png'
rows = words(ARG2) / 3
width = 1500
height = 430 * rows + 60
load 'style.gp'
load 'error-axes.gp'
set multiplot layout rows, 3 margins 0.067, 0.98, 120. / height, 1 - 45. / height spacing 0.075, 115. / height
do for [name in ARG2] {
    set title sprintf(ARG3, name)
    set key at screen 0.5, screen 0.005 center bottom vertical maxrows 1
    if (name ne word(ARG2, 1)) { unset key }
    plot for [i = 1:5] ARG1 . '-' . name . '.tsv' using 'm':(error(word('multipoint order0 order1 order2 auto', i))) with lines \
        linetype word('4 3 2 5 1', i) + 0 title word('multipoint h^{(0)} h^{(1)} h^{(2)} auto', i)
}
unset multiplot
