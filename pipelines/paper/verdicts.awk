# Joins our numbers to the paper's claims, and gives each a verdict.
# A tolerance is "digit" (half a unit of the last digit printed, beyond either end of a range), a
# percentage, "x2" (a factor of two), or "zero" (below 1e-9, and then shown so).
BEGIN { FS = OFS = "\t"; print "where", "quantity", "paper", "loopbeam", "tolerance", "verdict", "why they differ" }
NR == FNR { ours[$1] = $2; next }
/^#/ { next }
!($1 in ours) { print "verdicts: no number for " $1 >"/dev/stderr"; exit 1 }
{
    value = ours[$1] + 0
    ends = split($4, end, " to "); low = end[1] + 0; high = end[ends] + 0
    decimals = index(end[1], ".") ? length(end[1]) - index(end[1], ".") : 0
    if ($5 == "digit") { slack = 0.5 * 10^-decimals; low -= slack; high += slack; rule = "last digit" }
    else if ($5 == "x2") { low /= 2; high *= 2; rule = "factor of 2" }
    else if ($5 == "zero") { low = -1e-9; high = 1e-9; rule = "1e-9" }
    else { slack = (low < 0 ? -low : low) * $5 / 100; low -= slack; high += slack; rule = $5 }
    agrees = value >= low && value <= high
    shown = $5 == "zero" && agrees ? "below 1e-9" : value == int(value) ? value : sprintf("%." (decimals + (value^2 < 1e4 ? 2 : 0)) "f", value)
    print $2, $3, $4, shown, rule, agrees ? "agrees" : "differs", agrees ? "" : $6 != "" ? $6 : "Not explained."
}
