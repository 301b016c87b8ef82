# Builds `overlay`, the plot clauses for skygrid's overlay table in `overlay_file`. `kinds` lists what is in it.
only(kind) = strcol(1) eq kind ? column(2) : NaN
clause(kind, style) = strstrt(kinds, ' ' . kind . ' ') ? ", overlay_file using (only('" . kind . "')):3 with " . style : ''
overlay = "overlay_file using (only('grid')):3 with lines linewidth 0.7 linecolor rgb '#90909090' notitle"
overlay = view eq '' ? overlay : 'NaN notitle'
overlay = overlay . clause('minus', "lines linewidth 1.5 linecolor rgb '#56b4e9' title 'a_−′'")
overlay = overlay . clause('plus', "lines linewidth 1.5 linecolor rgb '#f0702a' title 'a_+′'")
overlay = overlay . clause('minus-segment', "points pointtype 6 linecolor rgb '#56b4e9' title 'a_−′'")
overlay = overlay . clause('plus-segment', "points pointtype 4 linecolor rgb '#f0702a' title 'a_+′'")
overlay = overlay . clause('cusp', "points pointtype 6 pointsize 2 linewidth 2 linecolor rgb '#ff2020' title 'cusp'")
overlay = overlay . clause('pseudocusp', "points pointtype 12 pointsize 2.2 linewidth 2 linecolor rgb '#ff40ff' title 'pseudocusp'")
set key below horizontal samplen 2
