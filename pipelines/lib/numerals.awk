# Powers of ten in plain text, for titles and legends.
BEGIN { split("⁰ ¹ ² ³ ⁴ ⁵ ⁶ ⁷ ⁸ ⁹", raised, " ") }

function power_of_ten(exponent,    digits, text, i) {
    digits = (exponent < 0 ? -exponent : exponent) ""
    for (i = 1; i <= length(digits); i++) text = text raised[substr(digits, i, 1) + 1]
    return "10" (exponent < 0 ? "⁻" : "") text
}

function scientific(number,    part) {
    split(sprintf("%.2e", number), part, "e")
    return (part[1] == 1 ? "" : sprintf("%g × ", part[1])) power_of_ten(part[2] + 0)
}
