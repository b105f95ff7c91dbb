"""The first half of the peer's whole path: `python peer_svg.py IN.tif OUT.svg LEVELS`, with contourpy."""

import sys

import contourpy
import rasterio

WIDTH_MM = 250

if __name__ == "__main__":
    source, target, levels = sys.argv[1:]
    with rasterio.open(source) as raster:
        z = raster.read(1)
    rows, columns = z.shape
    lines = contourpy.contour_generator(z=z).multi_lines([float(level) for level in levels.split(",")])
    with open(target, "w") as svg:
        size = f'width="{WIDTH_MM}mm" height="{WIDTH_MM * (rows - 1) / (columns - 1)}mm"'
        svg.write(f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {columns - 1} {rows - 1}">\n')
        for line in (line for level in lines for line in level):
            points = ("%.3f,%.3f " * len(line)) % tuple(line.ravel().tolist())
            svg.write(f'<polyline fill="none" stroke="black" points="{points}"/>\n')
        svg.write("</svg>\n")
