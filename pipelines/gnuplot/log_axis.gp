# Makes `axis` ('x', 'y' or 'cb') logarithmic from `low` to `high`. Each mark is placed and labelled here, since gnuplot's
# own differ between its versions. They are whole decades; or 1, 2 and 5 in each; or, on a short axis, even steps.
eval sprintf('set logscale %s; set %srange [%.17e:%.17e]; set %stics (%.17e); set format %s "%%h"', axis, axis, low, high, axis, low / 10, axis)
least = low < high ? low : high
most = low < high ? high : low
span = log10(most / least)
mark(label, place, minor) = sprintf('set %stics add (%s %.17e %d)', axis, label, place, minor)

if (span > 2.2) {
    stride = ceil(span / 7)
    do for [d = floor(log10(least)):ceil(log10(most))] {
        eval d % stride == 0 ? mark(sprintf('"10^{%d}"', d), 10.**d, 0) : mark('""', 10.**d, 1)
    }
}
if (span <= 2.2 && span > 0.8) {
    do for [d = floor(log10(least)):ceil(log10(most))] {
        do for [digit in '1 2 5'] { eval mark('', digit * 10.**d, 0) }
    }
}
if (span <= 0.8 && span > 0) {
    step = 10.**floor(log10((most - least) / 3))
    step = step * ((most - least) / step > 15 ? 5 : (most - least) / step > 7 ? 2 : 1)
    do for [i = 0:ceil((most - least) / step)] { eval mark('', (ceil(least / step) + i) * step, 0) }
}
