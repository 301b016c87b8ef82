# What all pictures share. The caller sets format ('png', 'pdf' or 'svg'), and width and height in pixels.
# It may set font_size, in points of a picture that is seen at that size.
if (!exists('font_size')) { font_size = 12 }
set encoding utf8
if (format eq 'pdf') {
    set terminal pdfcairo size width / 110.0, height / 110.0 font sprintf('DejaVu Sans,%d', font_size * 1.1 + 0.5)
}
if (format eq 'svg') {
    set terminal svg size width, height font sprintf('DejaVu Sans,%d', font_size * 1.2) background rgb 'white'
}
if (format eq 'png') {
    set terminal pngcairo size width, height font sprintf('DejaVu Sans,%d', font_size)
}
set datafile separator "\t"
set datafile columnheaders
set border linecolor rgb '#404040'
set tics out nomirror

# Okabe and Ito's colours, which colour-blind readers can tell apart.
set linetype 1 linecolor rgb '#0072b2' linewidth 2 pointtype 7
set linetype 2 linecolor rgb '#e69f00' linewidth 2 pointtype 5
set linetype 3 linecolor rgb '#009e73' linewidth 2 pointtype 9
set linetype 4 linecolor rgb '#d55e00' linewidth 2 pointtype 11
set linetype 5 linecolor rgb '#cc79a7' linewidth 2 pointtype 13
set linetype 6 linecolor rgb '#000000' linewidth 2 pointtype 6
set linetype cycle 6

# Nine stops of van der Walt and Smith's viridis, in which equal steps look equal.
set palette defined (0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', 5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725')
