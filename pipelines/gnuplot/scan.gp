load 'settings.gp'
parameters = word(names, 2) eq 'P' ? 1 : 2
panels = strstrt(names, ' Ldot ') ? 3 : 2
width = 520 * panels
height = 480
load 'style.gp'
quantity(i) = i == 1 ? 'P (Gμ²)' : i == 2 ? '|dp/dt| (Gμ²)' : '|dL/dt| (Gμ² l)'
axis(name) = name eq 'alpha' ? 'α' : name eq 'phi' ? 'Φ (rad)' : name eq 'psi' ? 'ψ (rad)' : name eq 'angle' ? 'angle (rad)' : name

# A value within its error of 0 is drawn as 0.
rate(i) = column(parameters + i) > column(parameters + panels + i) ? column(parameters + i) : 0
stats 'data' using 1:2 nooutput
half(low, high, count) = high > low ? (high - low) / (count - 1) / 2. : 0.5
dx = half(STATS_min_x, STATS_max_x, distinct_x)
dy = half(STATS_min_y, STATS_max_y, distinct_y)

set multiplot layout 1, panels title ARG1[2:*] noenhanced
set xlabel axis(word(names, 1))
set autoscale xfix
do for [i = 1:panels] {
    stats 'data' using (rate(i)) name 'V' nooutput
    if (parameters == 1) {
        set grid
        set ylabel quantity(i)
        set yrange [0:V_max > 0 ? 1.05 * V_max : 1]
        plot 'data' using 1:(rate(i)) with linespoints linetype i notitle
    } else {
        set title quantity(i)
        set ylabel axis(word(names, 2))
        set autoscale yfix
        set cbrange [V_min:V_max > V_min ? V_max : V_min + 1]
        plot 'data' using 1:2:(dx):(dy):(rate(i)) with boxxyerror fillstyle solid noborder fillcolor palette notitle
    }
    set autoscale y
}
unset multiplot
