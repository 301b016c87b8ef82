# Loops side by side, each above its tangents on the sphere.
load 'settings.gp'
width = 420 * panels
height = 740
font_size = 14 + 2 * panels
load 'style.gp'
view = ''

# All are drawn to one scale, with l = 1.
half = 0
do for [i = 1:panels] {
    stats 'shape' . i using (sqrt($1**2 + $2**2 + $3**2)) nooutput
    half = STATS_max > half ? STATS_max : half
}

set multiplot title heading noenhanced
unset border
unset tics
unset key
do for [i = 1:panels] {
    left = (i - 1.) / panels
    right = (i + 0.) / panels
    set label 1 value('label' . i) at screen (left + right) / 2, 0.87 center noenhanced
    set margins at screen left + 0.01, at screen right - 0.01, at screen 0.36, at screen 0.84
    set size ratio -1
    set xrange [-half:half]
    set yrange [-half:half]

    # The view is from 68 degrees off the z axis, and 35 round it.
    across(x, y) = x * cos(35 * pi / 180) + y * sin(35 * pi / 180)
    up(x, y, z) = z * sin(68 * pi / 180) + (y * cos(35 * pi / 180) - x * sin(35 * pi / 180)) * cos(68 * pi / 180)
    plot 'shape' . i using (across($1, $2)):(up($1, $2, $3)) with lines linetype 6 linewidth 3

    unset label 1
    set margins at screen left + 0.01, at screen right - 0.01, at screen 0.08, at screen 0.36
    set xrange [-2.02:2.02]
    set yrange [-1.01:1.01]
    overlay_file = 'tangents' . i
    load 'overlay.gp'
    if (i == panels) { set key at screen 0.5, 0.01 bottom center horizontal } else { unset key }
    eval 'plot ' . overlay
    unset key
}
unset multiplot
