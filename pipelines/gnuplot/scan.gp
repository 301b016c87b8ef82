# Draws a scan: a panel for each quantity, against one parameter or two. The columns of `data` are in that order.
load 'settings.gp'
width = panels == 1 ? 900 : 600 * panels
height = panels == 1 ? 640 : 540
font_size = 17
load 'style.gp'

set multiplot layout 1, panels title heading noenhanced
set xlabel parameter1
set autoscale xfix
do for [i = 1:panels] {
    quantity = value('quantity' . i)
    stats [*:*] [*:*] 'data' using (column(parameters + i)) name 'V' nooutput
    if (parameters == 1) {
        set grid
        set ylabel quantity noenhanced
        set yrange [V_min < 0 ? 1.05 * V_min : 0:V_max > 0 ? 1.05 * V_max : 1]
        plot 'data' using 1:(column(1 + i)) with linespoints linetype i linewidth 3 pointsize 1.2 notitle
    } else {
        set title quantity noenhanced
        set ylabel parameter2
        set autoscale yfix
        set cbrange [V_min:V_max > V_min ? V_max : V_min + 1]
        plot 'data' using 1:2:(half_step1):(half_step2):(column(2 + i)) with boxxyerror fillstyle solid noborder fillcolor palette notitle
    }
    set autoscale y
}
unset multiplot
