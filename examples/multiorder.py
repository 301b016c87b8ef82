"""Usage: multiorder.py MAP. Prints a multi-order map's P, then the theta and phi of its peak."""
import sys

import astropy.units as u
import astropy_healpix as ah
import numpy as np
from astropy.table import Table

# G mu^2 is no unit that astropy knows.
cells = Table.read(sys.argv[1], hdu=1, unit_parse_strict="silent")
order, pixel = ah.uniq_to_level_ipix(np.asarray(cells["UNIQ"]))
nside = ah.level_to_nside(order)
power = np.asarray(cells["POWER"])
print(np.sum(power * ah.nside_to_pixel_area(nside).to_value(u.sr)))

peak = power.argmax()
longitude, latitude = ah.healpix_to_lonlat(pixel[peak], nside[peak], order="nested")
print(np.pi / 2 - latitude.rad, longitude.rad)
