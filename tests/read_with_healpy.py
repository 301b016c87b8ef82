"""healpy's side of tests/maps.bats."""
import sys

import healpy as hp
import numpy as np
from astropy.io import fits
from astropy.table import Table


def directions():
    np.savetxt(sys.stdout, np.transpose(hp.pix2ang(8, np.arange(768))), fmt="%.17g")


def check():
    direct = Table.read("direct.tsv", format="ascii.tab")
    for name, hdus in ("ring.fits", {1: 7, 2: 3}), ("nest.fits", {1: 7, 2: 3}), ("dense.fits", {1: 7, 4: 3}):
        assert np.allclose(hp.read_map(name), direct["power"][direct["m"] == 7], rtol=0, atol=1e-10), name
        for hdu, mode in hdus.items():
            rows = direct[direct["m"] == mode]
            maps = hp.read_map(name, field=None, hdu=hdu)
            for found, column in zip(maps, ["power", "ldot_x", "ldot_y", "ldot_z"], strict=True):
                assert np.allclose(found, rows[column], rtol=0, atol=1e-10), (name, hdu, column)
            header = fits.getheader(name, hdu, checksum=True)
            assert (header["MODE"], header["ALPHA"], header["METHOD"]) == (mode, 0.3, "auto")
    assert fits.getheader("nest.fits", 1)["ORDERING"] == "NESTED"


def rewrite():
    power = hp.read_map("ours.fits")
    hp.write_map("float32.fits", power, dtype=np.float32)
    hp.write_map("nested.fits", hp.reorder(power, r2n=True), nest=True, dtype=np.float64)
    hp.write_map("zipped.fits.gz", power, dtype=np.float64)
    power[500:600] = hp.UNSEEN
    hp.write_map("unseen.fits", power, dtype=np.float64)
    hp.write_map("partial.fits", power, partial=True, dtype=np.float64)
    with open("partial-sum", "w") as out:
        print(power[power != hp.UNSEEN].sum() * hp.nside2pixarea(16), file=out)
    with fits.open("float32.fits") as hdus:
        hdus[1].header["NSIDE"] = 2**29
        hdus.writeto("huge.fits")
        del hdus[1].header["ORDERING"]
        hdus.writeto("unordered.fits")


{"directions": directions, "check": check, "rewrite": rewrite}[sys.argv[1]]()
