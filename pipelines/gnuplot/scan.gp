load 'settings.gp'
parameters = word(names, 2) eq 'P' ? 1 : 2
quantities = strstrt(names, ' Ldot ') ? 3 : 2
panels = words(shown)
width = panels == 1 ? 900 : 600 * panels
height = panels == 1 ? 640 : 540
font_size = 17
load 'style.gp'
quantity(i) = i == 1 ? 'P (Gμ²)' : i == 2 ? '|dp/dt| (Gμ²)' : '|dL/dt| (Gμ² l)'
in_degrees(name) = strstrt(degrees, ' ' . name . ' ') > 0
symbol(name) = name eq 'alpha' ? 'α' : name eq 'phi' ? 'Φ' : name eq 'psi' ? 'ψ' : name
axis(name) = symbol(name) . (in_degrees(name) ? ' (degrees)' : strstrt(' phi psi angle ', ' ' . name . ' ') ? ' (rad)' : '')
parameter(i) = column(i) * (in_degrees(word(names, i)) ? 180 / pi : 1)

# A value within its error of 0 is drawn as 0.
rate(i) = column(parameters + i) > column(parameters + quantities + i) ? column(parameters + i) : 0
stats 'data' using (parameter(1)):(parameter(2)) nooutput
half(low, high, count) = high > low ? (high - low) / (count - 1) / 2. : 0.5
dx = half(STATS_min_x, STATS_max_x, distinct_x)
dy = half(STATS_min_y, STATS_max_y, distinct_y)

set multiplot layout 1, panels title heading noenhanced
set xlabel axis(word(names, 1))
set autoscale xfix
do for [panel in shown] {
    i = panel + 0
    stats 'data' using (rate(i)) name 'V' nooutput
    if (parameters == 1) {
        set grid
        set ylabel quantity(i)
        set yrange [0:V_max > 0 ? 1.05 * V_max : 1]
        plot 'data' using (parameter(1)):(rate(i)) with linespoints linetype i linewidth 3 pointsize 1.2 notitle
    } else {
        set title quantity(i)
        set ylabel axis(word(names, 2))
        set autoscale yfix
        set cbrange [V_min:V_max > V_min ? V_max : V_min + 1]
        plot 'data' using (parameter(1)):(parameter(2)):(dx):(dy):(rate(i)) with boxxyerror fillstyle solid noborder fillcolor palette notitle
    }
    set autoscale y
}
unset multiplot
