"""Usage: healpy_map.py MAP PICTURE. Draws a beam with healpy, and prints P from its pixels and its monopole."""
import sys

import healpy as hp
import matplotlib.pyplot as plt
import numpy as np

power = hp.read_map(sys.argv[1])  # the first mode; hdu=2 is the second, and field=(1, 2, 3) is Ldot
hp.mollview(power, flip="geo", unit=r"$G\mu^2$ / sr", title="dP/dΩ")  # "geo" has phi increase to the right
plt.savefig(sys.argv[2])

spectrum = hp.anafast(power)
print(4 * np.pi * power.mean(), np.sqrt(4 * np.pi * spectrum[0]))
