"""Where the bright spot is in flat.png and mollweide.png, as fractions of the sky's width and height."""
import numpy as np
from matplotlib.image import imread

# The patch alone is drawn, so the sky's outline is the frame in one picture and the graticule in the other.
for name in "flat.png", "mollweide.png":
    image = imread(name)[:, :, :3]
    image = image[:, : int(0.797 * image.shape[1])]  # less the colour bar
    grey = np.ptp(image, axis=2) < 0.03
    coloured = np.nonzero(np.ptp(image, axis=2) > 0.25)
    ink = grey & (image[:, :, 0] < 0.97)
    long_rows = np.nonzero(ink.sum(axis=1) > 0.6 * image.shape[1])[0]
    long_columns = np.nonzero(ink.sum(axis=0) > 0.55 * image.shape[0])[0]
    if name == "flat.png":
        left, right, top, bottom = long_columns.min(), long_columns.max(), long_rows.min(), long_rows.max()
    else:  # the central meridian, which is half as long as the equator
        centre = int(np.median(long_columns))
        rows = np.nonzero(ink[:, centre - 1 : centre + 2].any(axis=1))[0]
        meridian = max(np.split(rows, np.nonzero(np.diff(rows) > 2)[0] + 1), key=len)
        left, right, top, bottom = centre - len(meridian), centre + len(meridian), meridian[0], meridian[-1]
    print((coloured[1].mean() - left) / (right - left), (coloured[0].mean() - top) / (bottom - top))
