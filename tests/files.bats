#!/usr/bin/env bats
# Files as other programs write them.
# Single quotes hold awk, and bats sets output, stderr and status.
# shellcheck disable=SC2016,SC2154
load helper

FILES=$ROOT/tests/faults

first_mode() { spectrum "$@" --modes 1 | get P; }
directions() { centers --modes 1 --dirs "$FILES/$1" --text vv.loop | get theta phi; }

@test "no row is dropped as a title, and no header is taken for a row" {
    near "$(directions dirs_mathematica.tsv)" "$(calc '2 * pi / 3') $(calc '3 * pi / 4') 1.2 0.5" 1e-15
    near "$(directions dirs_counted.txt)" "0.7 1.2 1.5 0.3" 0
    near "$(directions dirs_ra_dec.csv)" "$(calc 'pi / 2 - 0.4') 1.2 $(calc 'pi / 2 - 1.1') 0.3" 1e-15
    refuses 2 "may be a row, or the header that pandas" "centers --modes 1 --dirs '$FILES/dirs_pandas_unnamed.csv' vv.loop"
}

@test "segments from Mathematica, Fortran and pandas" {
    for table in triangle_mathematica.tsv triangle_fortran.txt triangle_pandas_index.csv; do
        near "$(first_mode segments --minus "$FILES/$table" --plus "$FILES/square.csv")" 17.6145886 1e-7
    done
}

@test "corners, tangents and snapshots are read as such, and refused as anything else" {
    corners="--minus '$FILES/triangle_vertices.csv' --plus '$FILES/square_vertices.csv'"
    tangents="--minus '$FILES/tangents_minus.txt' --plus '$FILES/tangents_plus.txt'"
    refuses 2 "loopgen vertices" "loopgen segments $corners"
    refuses 2 "loopgen tangents" "loopgen samples $tangents"
    refuses 2 "loopgen snapshot" "loopgen samples --minus '$FILES/snapshot.csv' --plus '$FILES/snapshot.csv'"

    near "$(eval first_mode vertices "$corners")" 17.6145886 1e-7
    near "$(eval first_mode tangents "$tangents")" 35.1472276 1e-6
    near "$(first_mode snapshot "$FILES/snapshot.csv")" 35.1472276 1e-6
}

@test "a loop's shape at any time reads back as a snapshot" {
    loopgen random --segments 7 --seed 5 -o kinked.loop
    for loop in odd.loop kinked.loop; do
        for time in 0 0.137; do
            near "$(loopgen file $loop --shape $time | loopgen snapshot | sums --modes 1,4 | get P pdot_x pdot_y pdot_z)" \
                "$(sums --modes 1,4 $loop | get P pdot_x pdot_y pdot_z)" 1e-8
        done
    done
}

@test "when a stage fails, a pipeline prints that one message, with the user's file" {
    cp "$FILES/typed.loop" .
    refuses 2 "typed.loop.*line 6" "total typed.loop"
    ((${#stderr_lines[@]} == 1))
}

@test "plot reads a table however it was saved" {
    for table in spectrum_decimal_commas.tsv spectrum_pandas.csv spectrum_utf16.txt; do
        near "$(skygrid --table "$FILES/$table" | get m P | head -n 2)" "1 4.8641441644 2 7.534406326" 1e-9
        plot "$FILES/$table" --export picture -o "$table.png"
        near "$(drawn picture 1 | head -n 2)" "1 4.8641441644 2 7.534406326" 1e-9
    done
}

@test "maps from other programs" {
    for map in map_without_nside.fits map_of_bytes.fits map_two_members.fits.gz; do
        near "$(skysum "$FILES/$map" | get P)" "$(calc '4 * pi')" 1e-12
    done

    run --separate-stderr -0 skysum "$FILES/map_edited_in_astropy.fits"
    [[ $stderr == *changed* ]]
    near "$(get P <<<"$output")" 15.10076 1e-5
}

@test "our FITS files: units that parse, UNIQ in order, a large loop kept, and FITS by redirection" {
    beam vv.loop --modes 1e4 --multiorder -o fine.fits
    "$PYTHON" - <<'END'
import numpy as np
from astropy import units
from astropy.io import fits

table = fits.open("fine.fits")[1]
assert (np.diff(table.data["UNIQ"]) > 0).all()
assert units.Unit(table.columns["POWER"].unit, format="fits") == units.sr**-1
END

    loopgen random --segments 4000 -o large.loop
    centers --modes 3 --nside 1 large.loop | integrate | assemble >large.fits
    fitsverify -q large.fits
    [[ $(assemble --text large.fits | grep -c '^# loop: ') -gt 8000 ]]
}

# bats test_tags=slow
@test "under a memory cap every tool ends in a result or a message" {
    unless_sanitized "the sanitizers need more address space"
    loopgen random --segments 3000 -o large.loop
    loopgen random --segments 700 -o medium.loop
    centers --modes 50 --nside 64 odd.loop | tee sky | integrate | tee integrals | assemble -o map.fits

    jobs=("loopgen random --segments 300000" "loopgen random --harmonics 100" "centers --modes 1e6 --multiorder odd.loop"
        "centers --modes all --tol 0.1 large.loop" "integrate sky" "assemble --fits integrals" "skysum map.fits"
        "compare map.fits map.fits" "skygrid map.fits" "waveform --dir 1,1 --samples 300000 large.loop"
        "fragment medium.loop" "background --power-law 4/3 --gmu 1e-10" "evolve odd.loop --segments 16 --lost 0.02"
        "snr odd.loop --detector lisa --gmu 1e-12 --length 1pc --distance 1kpc --dir 1,1")
    for job in "${jobs[@]}"; do
        for cap in 12000 20000 45000 70000; do
            status=0
            message=$(bash -c "ulimit -v $cap; $job --threads 2" 2>&1 >/dev/null) || status=$?
            [[ $status == 0 || ($status == 3 && $message == *memory*) || $message == *"shared libraries"* ]] ||
                { echo "$job under $cap kB: status $status: $message" && false; }
        done
    done

    (ulimit -v 2000000 && total "$FILES/circle64_polygon2000.loop" --tol 2e-2) | get P P_err | holds 'abs($1 - 276.75) <= $2 + 0.1'
}

@test "threads spread over the CPUs whatever OpenMP's binding says" {
    (($(OMP_NUM_THREADS='' nproc) > 1)) || skip "one CPU"
    mkfifo held
    centers --modes 1000 --nside 2048 vv.loop >sky
    OMP_PROC_BIND=true OMP_PLACES=cores integrate --threads 2 sky >held &
    exec {reader}<held
    head -c 5000000 <&$reader >/dev/null
    masks=$(awk '/^Cpus_allowed:/ { print $2 }' /proc/$!/task/*/status)
    exec {reader}<&-
    wait $! || true

    (($(wc -l <<<"$masks") > 1))
    [[ $(sort -u <<<"$masks") == "$(awk '/^Cpus_allowed:/ { print $2 }' /proc/self/status)" ]]
}

@test "a map's own mark for missing pixels, packed maps, and a file that cannot be opened again" {
    run --separate-stderr -0 skysum "$FILES/bad_data.fits"
    near "$(get P <<<"$output")" 11.52 5e-3
    [[ $stderr == *"left out"* ]]

    beam vv.loop --modes 2 --nside 2 -o map.fits
    "$PYTHON" - <<'END'
import bz2, lzma, zipfile
from astropy.io import fits
data = open("map.fits", "rb").read()
open("map.bz2", "wb").write(bz2.compress(data))
open("map.xz", "wb").write(lzma.compress(data))
with zipfile.ZipFile("map.zip", "w") as archive:
    archive.write("map.fits")
fits.HDUList([fits.PrimaryHDU(), fits.CompImageHDU(fits.getdata("map.fits")["POWER"].reshape(6, 8))]).writeto("map.fz")
END
    for packed in map.bz2 map.xz map.zip map.fz; do
        refuses 2 "unpack it" "skysum $packed"
        refuses 2 "unpack it" "plot $packed -o map.png"
    done

    # Root may open any file, unless it gives up that right.
    limited=()
    ((EUID != 0)) || limited=(setpriv --bounding-set -all)
    cp map.fits locked.fits
    # shellcheck disable=SC2094
    { chmod 0 locked.fits && "${limited[@]}" skysum | get P >through-descriptor; } <locked.fits
    near "$(<through-descriptor)" "$(skysum map.fits | get P)" 0
}
