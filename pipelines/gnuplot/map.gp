load 'settings.gp'
width = view eq 'zoom' ? 960 : 1200
height = view eq 'zoom' ? 830 : 700
font_size = 17
load 'style.gp'
set title heading noenhanced

if (view eq 'zoom') {
    set size ratio -1
    set xrange [-radius:radius]
    set yrange [-radius:radius]
    set format xy '%h'
    set xtics rotate by -30
    set xlabel 'offset towards greater φ (rad)'
    set ylabel 'offset towards smaller θ (rad)'
} else {
    load 'frame.gp'
}

name = column_name eq 'power' ? 'dP/dΩ' : column_name[1:4] eq 'ldot' ? 'd²L_' . column_name[6:6] . '/dt dΩ' : 'Stokes ' . column_name
unit = column_name[1:4] eq 'ldot' ? ' (Gμ² l / sr)' : ' (Gμ² / sr)'
if (column_name eq 'snr') { name = 'S/N'; unit = '' }
is_signed = column_name ne 'power' && column_name ne 'snr'
top = peak > 0 ? peak : 1
set format cb '%h'
if (logarithmic) {
    axis = 'cb'
    low = x_low > 0 ? x_low : top * 1e-6
    high = x_high > 0 ? x_high : top
    load 'log_axis.gp'
    name = is_signed ? '|' . name . '|' : name
} else {
    set cbrange [is_signed ? -top : 0:top]
    if (x_low == x_low) { set cbrange [x_low:] }
    if (x_high == x_high) { set cbrange [:x_high] }
}
set cblabel name . unit offset 1
set rmargin at screen view eq 'zoom' ? 0.74 : 0.79
shade(value) = !logarithmic || value != value ? value : abs(value) > top * 1e-6 ? abs(value) : top * 1e-6

overlay_file = 'overlay'
load 'overlay.gp'
eval "plot 'data' using 1:2:(shade($3)) with image notitle, " . overlay
