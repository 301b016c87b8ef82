# Finds room inside the frame for the legend of curves.awk's curves. Sizes are shares of the frame.
BEGIN {
    MOST_CURVES = 12
    LINE_HEIGHT = 0.068  # of the font in curves.gp
    LETTER_WIDTH = 0.017
    SAMPLE_WIDTH = 0.11
    STEPS = 8            # points looked at along each line
}

function share(amount, low, high, logarithmic) {
    if (logarithmic && amount <= 0) return -1
    if (high <= low) return 0.5
    return logarithmic ? log(amount / low) / log(high / low) : (amount - low) / (high - low)
}

# Adds a point to the count of each place that it lies in: 0 to 2 along the top, and 3 to 5 along the bottom.
function occupy(x, y, width, height, crowd,    place, left) {
    for (place = 0; place < 6; place++) {
        left = place % 3 / 2 * (1 - width)
        if (x >= left && x <= left + width && y >= 0 && y <= 1 && (place < 3 ? y > 1 - height : y < height)) crowd[place]++
    }
}

function count_crowds(width, height, crowd,    n, i, field, x, y, last_x, last_y, step) {
    for (n = 1; n <= curves; n++)
        for (i = 1; i <= rows[n]; i += 1 + int(rows[n] / 500)) {
            split(row[n, i], field)
            x = share(field[1], x_min, x_max, x_is_log)
            y = share(field[2], y_min, y_max, y_is_log)
            for (step = 0; step < (i > 1 ? STEPS : 1); step++)
                occupy(x + (last_x - x) * step / STEPS, y + (last_y - y) * step / STEPS, width, height, crowd)
            last_x = x
            last_y = y
        }
}

# If every place has a curve in it, the frame grows at the top.
function place_legend(    n, letters, width, height, crowd, order, name, i, best) {
    for (n = 1; n <= curves; n++) if (length(title[n]) > letters) letters = length(title[n])
    setting("with_key", curves <= MOST_CURVES && letters > 0)
    width = SAMPLE_WIDTH + LETTER_WIDTH * letters
    height = LINE_HEIGHT * (curves + 0.5)
    if (kind != "snapshot") count_crowds(width, height, crowd)

    split("2 0 5 3 4 1", order, " ")
    best = order[1]
    for (i = 2; i <= 6; i++) if (crowd[order[i]] + 0 < crowd[best] + 0) best = order[i]

    if (crowd[best] && letters && height < 0.5 && kind != "snapshot") {
        best = order[1]
        y_max = y_is_log ? y_min * (y_max / y_min)^(1 / (1 - height)) : y_min + (y_max - y_min) / (1 - height)
    }
    split("top left|top center|top right|bottom left|bottom center|bottom right", name, "|")
    words("key_place", name[best + 1])
}
