"""Usage: tables.py SPECTRUM STRAIN. Prints the sum of P by astropy and by pandas, and the strain's time step."""
import sys

import numpy as np
import pandas as pd
from astropy.table import Table

print(Table.read(sys.argv[1], format="ascii")["P"].sum())
print(pd.read_csv(sys.argv[1], sep="\t", comment="#")["P"].sum())

# From `waveform --bare`. gwpy takes TimeSeries(hplus, t0=t[0], dt=t[1] - t[0]), and PyCBC calls that step delta_t.
t, hplus, hcross = np.loadtxt(sys.argv[2], unpack=True)
print(t[1] - t[0])
