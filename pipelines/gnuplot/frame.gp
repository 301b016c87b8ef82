# The axes of a whole-sky picture: Mollweide's, or for view 'flat' those of phi and theta.
set size ratio -1
if (view eq 'flat') {
    set xrange [0:2 * pi]
    set yrange [pi:0]
    set xtics ('0' 0, 'π/2' pi / 2, 'π' pi, '3π/2' 3 * pi / 2, '2π' 2 * pi)
    set ytics ('0' 0, 'π/4' pi / 4, 'π/2' pi / 2, '3π/4' 3 * pi / 4, 'π' pi)
    set xlabel 'φ (rad)'
    set ylabel 'θ (rad)'
} else {
    set xrange [-2.02:2.02]
    set yrange [-1.01:1.01]
    unset border
    set xtics scale 0 ('−π' -2, '−2π/3' -4 / 3., '−π/3' -2 / 3., '0' 0, 'π/3' 2 / 3., '2π/3' 4 / 3., 'π' 2)
    set ytics scale 0 ('0' 1, 'π/6' 0.7624, 'π/3' 0.404, 'π/2' 0, '2π/3' -0.404, '5π/6' -0.7624, 'π' -1)
    set xlabel 'φ on the equator (rad), increasing to the right'
    set ylabel 'θ (rad)'
}
