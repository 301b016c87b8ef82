# Appendix A's ratios, from a flux stream of one mode: for f = each component of momentum or angular
# momentum, the sums of |f| and of f over the sky, against the power and each other.
/^#/ { next }
!header { header = 1; for (i = 1; i <= NF; i++) at[$i] = i; next }
{
    weight = $at["weight"]; power = $at["power"]; total += weight * power
    f["pdot_y"] = power * sin($at["theta"]) * sin($at["phi"]); f["pdot_z"] = power * cos($at["theta"])
    f["Ldot_y"] = $at["ldot_y"]; f["Ldot_z"] = $at["ldot_z"]
    for (name in f) { signed[name] += weight * f[name]; size[name] += weight * (f[name] < 0 ? -f[name] : f[name]) }
}
END {
    print "f\tsize\tcancellation\tnet"
    split("pdot_y pdot_z Ldot_y Ldot_z", order, " ")
    for (i = 1; i <= 4; i++) { name = order[i]; print name "\t" size[name] / total "\t" signed[name] / size[name] "\t" signed[name] / total }
}
