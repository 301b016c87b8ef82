#!/usr/bin/env bats
# Maps: FITS, HEALPix, multi-order, and other programs.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

verified() { fitsverify "$1" | grep 'found 0 warning(s) and 0 error(s)'; }

@test "fitsverify finds nothing in any kind of map" {
    beam odd.loop --modes 7,3 --nside 6 --stokes -o ring.fits
    beam odd.loop --modes 1:20 --nside 2 --nest --power-only -o dense.fits
    beam vv.loop --modes 1e9 --multiorder -o fine.fits
    beam aco --modes 30 --patch 1,2,0.01 -o patch.fits
    assemble --flatten 8 fine.fits -o flat.fits
    for map in *.fits; do verified "$map"; done
}

@test "healpy finds each value at its pixel, in RING and NESTED, mode by mode" {
    beam odd.loop --modes 7,3 --nside 8 -o ring.fits
    beam odd.loop --modes 7,3 --nside 8 --nest -o nest.fits
    beam odd.loop --modes 7,1:20 --nside 8 -o dense.fits
    "$PYTHON" "$ROOT/tests/read_with_healpy.py" directions >dirs
    centers --modes 7,3 --dirs dirs odd.loop | integrate --method direct | assemble --text >direct.tsv
    "$PYTHON" "$ROOT/tests/read_with_healpy.py" check
}

@test "compare and skysum read what healpy writes" {
    beam odd.loop --modes 7 --nside 16 -o ours.fits
    "$PYTHON" "$ROOT/tests/read_with_healpy.py" rewrite
    for map in float32.fits nested.fits zipped.fits.gz; do
        compare --max-mrd 1e-7 ours.fits "$map"
        near "$(skysum <"$map" | get P pdot_x)" "$(skysum ours.fits | get P pdot_x)" 1e-6
    done
    for map in unseen.fits partial.fits; do
        run --separate-stderr -0 compare --max-mrd 1e-15 ours.fits "$map"
        [[ $stderr == *"100 pixels"* ]]
        run --separate-stderr -0 skysum "$map"
        [[ $stderr == *partial\ sums* ]]
        near "$(get P <<<"$output")" "$(<partial-sum)" 1e-12
    done
    refuses 2 ORDERING "skysum unordered.fits"
    refuses 2 NSIDE "skysum huge.fits"
}

@test "a large map of a smoothed polygon is within its errors of direct, on any threads and shards" {
    loopgen random --segments 20 --decades 2 --smooth 0.03 -o smooth.loop
    centers --modes 400 --nside 20 smooth.loop -o centers.lb
    integrate --threads 1 centers.lb | assemble -o auto.lb
    integrate --method direct centers.lb | assemble -o direct.lb
    for column in power ldot_y; do compare --column $column --max-mrd 1e-9 direct.lb auto.lb; done

    for flux in auto direct; do assemble --text $flux.lb | get power power_err >$flux.tsv; done
    paste auto.tsv direct.tsv | holds 'abs($1 - $3) <= $2 + $4'

    for shard in 1 2; do centers --modes 400 --nside 20 --shard $shard/2 smooth.loop | integrate --threads 3 -o $shard.lb; done
    assemble --text 1.lb 2.lb | get power power_err | cmp - auto.tsv
}

@test "a map meets its tolerance against direct, dark pixels and all" {
    beam odd.loop --modes 1500 --nside 8 --method direct -o direct.fits
    for tol in 1e-3 1e-9; do
        beam odd.loop --modes 1500 --nside 8 --nest --tol $tol -o auto.fits
        for column in power ldot_x ldot_z; do compare --column $column --max-mrd $tol direct.fits auto.fits; done
    done
    assemble --text auto.fits | get power | awk '$1 == 0 { n++ } END { print n, NR }' | holds '$1 > 200 && $2 == 768'
    run -1 compare --max-mrd 1e-18 direct.fits auto.fits
    refuses 2 "same modes" "compare direct.fits <(beam odd.loop --modes 5 --nside 8)"
    refuses 2 "nside 8 and 4" "compare direct.fits <(beam odd.loop --modes 1500 --nside 4)"
}

@test "compare's MAD and MRD are the paper's" {
    centers --modes 5 --nside 2 odd.loop | integrate | assemble --text >exact
    awk -v OFS='\t' -v CONVFMT=%.17g '$1 == 5 && ++n == 9 { $5 += 0.25 } 1' exact >other
    near "$(compare exact other | get m MAD MRD)" "5 0.25 $(calc "0.25 / $(get power <exact | sort -g | tail -n 1)")" 1e-12
}

@test "a map's error covers its sum, and a coarse map is warned of" {
    for m in 2 100 3000 1000000000; do
        exact=$(sums --modes $m odd.loop | get P Ldot_x)
        for nside in 1 4 32 128; do
            beam odd.loop --modes $m --nside $nside -o map.fits
            run --separate-stderr -0 skysum map.fits
            echo "$(get P Ldot_x P_err Ldot_err <<<"$output") $exact ${#stderr}" |
                holds 'abs($1 - $5) <= $3 && abs($2 - $6) <= $4 && ($7 > 0 || $3 < 0.04 * $1)'
        done
        ((m > 100 || ${#stderr} == 0))
    done
    [[ $stderr == *"too coarse"* ]]
}

@test "a multi-order map resolves the beam, and flattening keeps its sum" {
    for loop in "file vv.loop" "turok --alpha 3/20 --phi -18pi/25"; do
        for m in 300 1e9; do
            # shellcheck disable=SC2086
            loopgen $loop -o loop
            beam loop --modes $m --multiorder -o fine.fits
            exact=$(spectrum loop --modes $m --tol 1e-6 | get P)
            (($(stat -c %s fine.fits) < 50000000))
            skysum fine.fits | get P P_err | holds "abs(\$1 / $exact - 1) < 1e-3 && abs(\$1 - $exact) <= \$2"
            assemble --flatten 16 fine.fits -o flat.fits
            near "$(skysum flat.fits | get P Ldot_z)" "$(skysum fine.fits | get P Ldot_z)" "1e-12 * $exact"
        done
    done
    compare --max-mrd 0 fine.fits <(assemble fine.fits)
    compare --max-mrd 0 flat.fits <(assemble --flatten 16 --nest fine.fits)
}

@test "a multi-order map samples the fringes of kinks, and its error says so" {
    exact=$(spectrum gv --angle 1 --modes 300 --tol 1e-6 | get P)
    beam gv --angle 1 --modes 300 --multiorder | skysum | get P P_err | holds "abs(\$1 - $exact) <= \$2 && \$2 < 0.01 * \$1"
}

@test "a flattened map is the beam, pixel for pixel, and a patch lies where it was asked for" {
    beam odd.loop --modes 3 --multiorder --flatten 4 -o flat.fits
    beam odd.loop --modes 3 --nside 4 -o plain.fits
    compare --max-mrd 0.15 plain.fits flat.fits
    read -r theta phi coefficient < <(centers --cusps odd.loop | get theta phi coefficient)
    beam odd.loop --modes 1e9 --patch "$theta,$phi,0.01" -o patch.fits
    skysum patch.fits | get P | holds "abs(\$1 * 1e12 / $coefficient - 1) < 1e-3"
}

@test "the Stokes parameters add up to the power, and V is the helicity" {
    centers --modes 1,2,50 --nside 4 odd.loop | integrate | assemble --stokes --text | get power Q U V |
        holds 'abs(sqrt($2^2 + $3^2 + $4^2) - $1) <= 1e-12 * $1'
    # The rod turns right-handed about z, so it sends positive helicity along +z and negative along -z.
    loopgen burden --m 1 --n 1 --psi 0 >rod.loop
    sums --modes 1 rod.loop | get Ldot_z | holds '$1 > 0'
    centers --modes 1 --dir 0,0 --dir pi,0 --dir pi/2,0 rod.loop | integrate | assemble --stokes --text | get power Q V |
        holds 'abs((NR == 1 ? $3 : NR == 2 ? -$3 : $2) / $1 - 1) < 1e-12'
}

@test "the power keeps its digits near a null where the movers' helicities are opposite" {
    loopgen burden --m 1 --n 1 --psi pi | centers --modes 1 --dir 1e-4,0 --dir 1e-5,0 | integrate | assemble --text |
        get theta power | holds 'abs($2 / (atan2(0, -1) / 8 * $1^4) - 1) < 1e-4'
}
