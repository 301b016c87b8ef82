# Suresh and Chernoff's tables and computed figures, from the tools alone. `make paper` runs this in
# paper/. Each NAME.png is a target, and its data are the files NAME*.tsv or NAME.fits beside it.

here := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
export PATH := $(here):$(here)..:$(PATH)
export LC_ALL := C
export OMP_NUM_THREADS := 1
SHELL := bash
.SHELLFLAGS := -euo pipefail -c
MAKEFLAGS += --no-builtin-rules
.SECONDARY:
.SECONDEXPANSION:
.PHONY: all check

# A killed recipe must not leave a file that looks finished.
SAVE = >$@.part && mv $@.part $@
DRAW = LC_ALL=C.UTF-8 GNUPLOT_LIB=$(here)figures:$(here)../gnuplot gnuplot -d -c $(firstword $(filter %.gp,$^)) $(basename $@)
STYLE := $(wildcard $(here)../gnuplot/*) $(here)../plot
part = $(word $1,$(subst -, ,$*))

FIGURES := $(shell cut -f 1 $(here)figures.tsv)
all: index.html

## Loops. Everything else follows from them, so they carry the dependence on the tools and on this file.

vv := vv --alpha 1/2 --phi pi/4
nub := turok --alpha 3/20 --phi -18pi/25
A := turok --alpha 1/5 --phi -pi/2
B := turok --alpha 1/5 --phi 3pi/20
C := turok --alpha 3/10 --phi pi/4
D := turok --alpha 4/5 --phi 2pi/5
circle := burden --m 1 --n 1 --psi 0
three := turok --alpha 2/5 --phi 0
CASES := 1 2 3 4 5 6
$(foreach n,$(CASES),$(eval case$n := turok --phi 0 --alpha $(word $n,1/10 3/20 1/5 3/10 3/5 19/20)))
direction = --dir $(word $1,7/10$(comma)6/5 9/10$(comma)pi/2 4/5$(comma)pi/2 1$(comma)7/5 27/10$(comma)3/2 pi/2$(comma)pi/2)
comma := ,

TOOLS := $(wildcard $(LOOPBEAM_BIN)/*) $(here)Makefile $(here)pick $(here)errors
%.loop: $(TOOLS)
	loopgen $($*) -o $@

## The tangent curves and the cusps

tangents-%.tsv: %.loop
	skygrid --overlay --loop $< -o $@
tangents-%.png: tangents-%.tsv $(here)figures/tangents.gp $(STYLE)
	$(DRAW) '$(subst --,,$($*))' "$$(cut -f 1 $< | sort -u | grep -v '^#' | tr '\n' ' ')" $(SAVE)

cusps-%.tsv: %.loop
	centers --cusps $< -o $@

COUNT_CUSPS = centers --cusps 2>/dev/null | awk '$$1 == "cusp" { n++ } END { print n + 0 }'
count-row-%.tsv: $(TOOLS)
	for phi in $$(seq -177.5 5 180); do \
	    printf '%s\t%s\t' 0.$* $$phi; loopgen turok --alpha 0.$* --phi $${phi}deg | $(COUNT_CUSPS); done $(SAVE)
count.tsv: $(patsubst %,count-row-%.tsv,$(shell seq -w 25 50 975))
	(printf 'alpha\tPhi_degrees\tcusps\n' && cat $^) $(SAVE)
# The curves touch at the nub where cos Phi = +-(1 - 2 alpha).
count-boundary.tsv: $(TOOLS)
	(printf 'alpha\tPhi_degrees\tcusps\n'; \
	awk 'BEGIN { for (a = 0.02; a < 1; a += 0.04) for (s = 0; s < 2; s++) \
	    printf "%.2f\t%.17g\n", a, atan2(2 * sqrt(a * (1 - a)), 1 - 2 * a) * 45 / atan2(1, 1) - 180 * s }' | \
	while read -r alpha phi; do printf '%s\t%s\t' $$alpha $$phi; loopgen turok --alpha $$alpha --phi $${phi}deg | $(COUNT_CUSPS); done) $(SAVE)
count.png: count.tsv count-boundary.tsv $(here)figures/count.gp $(STYLE)
	$(DRAW) $(SAVE)

## The Vachaspati-Vilenkin loop (Section II C and Appendix A)

vv-fifty.lb: vv.loop
	centers --modes 1:50 $< | integrate | assemble -o $@
vv-all.lb: vv.loop
	centers --modes all $< | integrate | assemble -o $@
vv-spectrum.tsv: vv-fifty.lb
	skysum $< -o $@
vv-cumulative.tsv: vv-fifty.lb
	skysum --cumulative $< -o $@
vv-high-modes.tsv: vv-all.lb
	skysum $< -o $@
vv-total.tsv: vv-all.lb
	skysum --total $< -o $@
vv-fraction.tsv: vv-all.lb
	skysum --fraction 0.8 $< -o $@
vv-to-891.tsv: vv-all.lb
	skysum --bins 1 --up-to 891 $< -o $@
vv-bins.tsv: vv-all.lb
	skysum --bins 1000 --up-to 1e5 $< -o $@
vv-ratios.tsv: vv.loop
	centers --modes 891 --tol 1e-5 $< | integrate | assemble --text | awk -f $(here)ratios.awk $(SAVE)
vv-%.png: vv-%.tsv $(STYLE)
	plot $< -o $@

## Complex contours (Sections III B and III E)

contours.tsv: case1.loop
	centers --path $(call direction,1) $< -o $@
contours-saddles.tsv: case1.loop
	centers --saddles $(call direction,1) $< -o $@
ALIGNED := --dir pi/2,0 --dir 1.6707963267948966,0 --dir 1.7707963267948966,0
alignment.tsv: circle.loop
	centers --path $(ALIGNED) $< -o $@
alignment-saddles.tsv: circle.loop
	centers --saddles $(ALIGNED) $< -o $@
contours.png alignment.png: %.png: %.tsv %-saddles.tsv $(here)figures/%.gp $(STYLE)
	$(DRAW) $(SAVE)
contours-direct.tsv: case1.loop
	compare <(centers --modes 1:1e4:log30 $(call direction,1) $< | integrate --method direct) \
	    <(centers --modes 1:1e4:log30 $(call direction,1) $< | integrate --method contour) -o $@

## Errors against the mode (Sections III E and IV A)

METHODS := multipoint='--method multipoint' auto='--method auto' $(foreach n,0 1 2,order$n='--method asymptotic --order $n')
circular-%.tsv: circle.loop
	errors plus $< '--modes 1:1e5:log70 --dir 0.$*pi,0' $(METHODS) $(SAVE)
circular.png: $(patsubst %,circular-%.tsv,35 40 45) $(here)figures/errors.gp $(STYLE)
	$(DRAW) '35 40 45' 'circular mover, θ = 0.%sπ' $(SAVE)
cases-%.tsv: case%.loop
	errors minus $< '--modes 1:1e4:log70 $(call direction,$*)' $(METHODS) $(SAVE)
cases.png: $(CASES:%=cases-%.tsv) $(here)figures/errors.gp $(STYLE)
	$(DRAW) '$(CASES)' 'case %s' $(SAVE)

three-methods.tsv: three.loop
	errors minus $< '--modes 1:1e6:log90 --dir 0.1,1.5' $(METHODS) $(SAVE)
three-methods-fft.tsv: three.loop
	errors minus $< '--modes 1:128 --dir 0.1,1.5' fft='--method fft --fft-n 256 --oversample 1' multipoint='--method multipoint' $(SAVE)
three-methods-limits.tsv: three.loop
	centers --modes 1 --dir 0.1,1.5 --text $< | pick m_low_minus m_cross_minus $(SAVE)
three-methods.png: three-methods.tsv three-methods-fft.tsv three-methods-limits.tsv $(here)figures/three-methods.gp $(STYLE)
	$(DRAW) $(SAVE)

## Table I and its phase curves

table-row-%.tsv: case%.loop
	sky() { centers --modes 100 $(call direction,$*) "$$@" $<; }; \
	paste <(printf 'case\n$*\n') <(sky | integrate --text | pick Iminus_{x,y,z}_{re,im}) \
	    <(compare <(sky | integrate) <(sky | integrate --method multipoint) | pick abs_minus rel_minus) \
	    <(sky --text | pick m_low_minus m_cross_minus) $(SAVE)
table.tsv: $(CASES:%=table-row-%.tsv)
	awk 'FNR > 1 || NR == 1' $^ $(SAVE)
phase-curves-%.tsv: case%.loop
	centers --phase-curves $(call direction,$*) $< -o $@
phase-curves.png: $(CASES:%=phase-curves-%.tsv) $(here)figures/phase-curves.gp $(STYLE)
	$(DRAW) $(SAVE)

## The sky of errors and chosen methods (Section IV A 3)

sky.dirs: $(TOOLS)
	awk 'BEGIN { for (t = 1.5; t < 180; t += 3) for (p = 1.5; p < 360; p += 3) print t "deg", p "deg" }' $(SAVE)
sky-errors.tsv: case3.loop sky.dirs
	paste <(errors minus $< '--modes 100 --dirs sky.dirs' multipoint='--method multipoint' order2='--method asymptotic') \
	    <(centers --modes 100 --dirs sky.dirs --text $< | pick m_low_minus m_cross_minus) | awk 'NF != 7 { exit 1 } 1' $(SAVE)
sky-errors.png: sky-errors.tsv $(here)figures/sky-errors.gp $(STYLE)
	$(DRAW) $(SAVE)

## Maps, named map-LOOP-MODE-METHOD (Sections V and VI)

method = --method $(subst single,single-point,$(subst small,small-angle,$1))
map-%.fits: $$(call part,1).loop
	centers --modes $(call part,2) --nside 128 $< | integrate --power-only $(call method,$(call part,3)) 2>$@.log | assemble -o $@
map-%.png: map-%.fits $(STYLE)
	plot $< --theta-phi --width 512 --title '$(subst --,,$($(call part,1))), m = $(call part,2), $(lastword $(call method,$(call part,3)))' -o $@

SURVEY_MODES := 100 200 400 700 1000 2000 4000 6000 10000 20000
mrd-%.tsv: map-%-auto.fits map-%-multipoint.fits map-%-single.fits
	paste <(compare $< $(word 2,$^) | pick m MAD MRD) <(compare $< $(word 3,$^) | pick MAD MRD) | \
	    sed '1s/.*/m\tMAD\tMRD\tMAD_single\tMRD_single/' $(SAVE)
survey-%.tsv: $(foreach m,$(SURVEY_MODES),mrd-%-$m.tsv)
	awk 'FNR > 1 || NR == 1' $^ $(SAVE)
survey-%.png: survey-%.tsv $(here)figures/survey.gp $(STYLE)
	$(DRAW) '$(subst --,,$($*))' $(SAVE)

## Cuts along the pseudocusp's arc, from the minus curve (x = 0) to the plus curve (x = 1)

arc.dirs: cusps-nub.tsv
	pick kind theta_minus theta_plus <$< | awk '$$1 == "pseudocusp" && $$2 < 1.5 { print "x theta phi"; for (x = 0; x < 1.001; x += 0.02) \
	    printf "%g %.17g pi/2\n", x, atan2((1 - x) * sin($$2) + x * sin($$3), (1 - x) * cos($$2) + x * cos($$3)) }' $(SAVE)
arc-%.tsv: nub.loop arc.dirs
	run() { centers --modes $(call part,1) --dirs arc.dirs $< | integrate --power-only $(call method,$(call part,2)) "$$@"; }; \
	paste <(cut -d ' ' -f 1 arc.dirs) <(run | assemble --text | pick power) <(run --text | pick '|Iminus|' '|Iplus|') | awk 'NF != 4 { exit 1 } 1' $(SAVE)
ARC_DATA := $(foreach m,300 3000 30000,$(foreach method,auto multipoint small,arc-$m-$(method).tsv))
arc.png arc-small-angle.png: $(ARC_DATA) $(here)figures/arc.gp $(STYLE)
	$(DRAW) $(SAVE)
arc-coefficients.tsv: nub.loop
	centers --list --modes 1 --dir 0.7753974966107531,pi/2 --dir 11pi/50,pi/2 $< -o $@

turok-momentum.tsv: C.loop
	centers --modes 1:10 $< | integrate | assemble | skysum --total -o $@

## Ours, and not the paper's: the question of its Discussion, for LISA. The files are census-LOOP-OVERDENSITY.tsv.

kinked := random --segments 48 --decades 8
census-%.tsv: $$(call part,1).loop
	census $< --detector lisa --gmu 1e-18:1e-9:log19 --overdensity $(call part,2) --tol 0.1 -o $@
census.png: $(foreach loop,vv kinked,census-$(loop)-1.tsv census-$(loop)-1e5.tsv) $(here)figures/census.gp $(STYLE)
	$(DRAW) $(SAVE)

## The numbers, and the page

NUMBER_DATA := vv-cumulative.tsv vv-total.tsv vv-fraction.tsv vv-ratios.tsv vv-to-891.tsv vv-bins.tsv vv-high-modes.tsv \
	table.tsv contours-direct.tsv three-methods-limits.tsv three-methods-fft.tsv arc-coefficients.tsv turok-momentum.tsv \
	$(patsubst %,cusps-%.tsv,nub A B C D) count-boundary.tsv map-B-100-auto.fits map-B-100-multipoint.fits \
	$(patsubst %,mrd-%.tsv,A-700 A-2000 B-400 B-10000 C-6000 D-400 D-10000)
numbers.tsv: $(NUMBER_DATA) $(here)numbers
	numbers $(SAVE)
verdicts.tsv: numbers.tsv $(here)claims.tsv $(here)verdicts.awk
	awk -f $(here)verdicts.awk numbers.tsv $(here)claims.tsv $(SAVE)
verdicts.md: verdicts.tsv
	awk -F '\t' '{ gsub(/[|]/, "\\|"); gsub(/\t/, " | "); print "| " $$0 " |" } NR == 1 { print "|---|---|---|---|---|---|---|" }' $< $(SAVE)
index.html: verdicts.tsv verdicts.md $(FIGURES:%=%.png) $(here)figures.tsv $(here)page.awk
	awk -f $(here)page.awk $(here)figures.tsv verdicts.tsv $(SAVE)
	@echo "Open $(CURDIR)/index.html"

# The manual keeps the table, so a number that drifts makes the two differ.
check: verdicts.md
	grep '^|' $(here)../../docs/paper.md | diff - verdicts.md
