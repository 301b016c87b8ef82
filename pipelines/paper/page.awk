# The page: figures.tsv (name, section, caption), then verdicts.tsv.
function text(s) { gsub(/&/, "\\&amp;", s); gsub(/</, "\\&lt;", s); gsub(/>/, "\\&gt;", s); gsub(/"/, "\\&quot;", s); return s }
BEGIN {
    FS = "\t"
    print "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">"
    print "<title>Suresh and Chernoff, reproduced by loopbeam</title><style>"
    print "body { font: 16px/1.45 sans-serif; max-width: 1400px; margin: 2em auto; padding: 0 1em; color: #222 }"
    print "section { display: flex; flex-wrap: wrap; gap: 1em 2% } figure { margin: 0; width: 49%; min-width: 20em } figure.wide { width: 100% }"
    print "img { max-width: 100% } figcaption { font-size: 14px; color: #444 } table { border-collapse: collapse; font-size: 14px }"
    print "td, th { border-bottom: 1px solid #ddd; padding: .25em .6em; text-align: left; vertical-align: top } tr.differs { background: #fff3d6 }"
    print "td:nth-child(-n+6):not(:nth-child(2)) { white-space: nowrap }</style></head><body>"
    print "<h1>Suresh and Chernoff, reproduced by loopbeam</h1><p>The computed figures of <i>Modeling the Beam of Gravitational"
    print "Radiation from a Cosmic String Loop</i>, and <a href=\"#numbers\">its numbers beside ours</a>. Each picture's data lie beside it.</p>"
}
NR == FNR {
    if ($2 != section) print (section ? "</section>" : "") "<h2>" text(section = $2) "</h2><section>"
    print "<figure class=\"" text($4) "\"><a href=\"" text($1) ".png\"><img src=\"" text($1) ".png\" alt=\"" text($3) "\"></a><figcaption>" text($3) "</figcaption></figure>"
    next
}
{
    cell = FNR == 1 ? "th" : "td"
    rows = rows "<tr class=\"" text($6) "\">"
    for (i = 1; i <= 7; i++) rows = rows "<" cell ">" text($i) "</" cell ">"
    rows = rows "</tr>\n"
    count[$6]++
}
END { print "</section><h2 id=\"numbers\">The numbers</h2><p>" count["agrees"] " agree and " count["differs"] + 0 " differ.</p><table>\n" rows "</table></body></html>" }
