"""The layers of a map. Each is one module that owns its options, and turns the terrain into marks."""

from pkgutil import resolve_name

from plotterd.layers.layer import MapLayer

# Each as "module:class". Free pens, and room round the frame, are handed out in this order. Points and mesh
# keep their pens whether or not they are drawn, so a new layer goes before them.
_NAMES = (
    "contours:ContourLayer",
    "frame:FrameLayer",
    "legend:LegendLayer",
    "node_ticks:NodeTickLayer",
    "graticule:GraticuleLayer",
    "boundary:BoundaryLayer",
    "outline:OutlineLayer",
    "points:PointLayer",
    "mesh:MeshLayer",
)

LAYERS: tuple[type[MapLayer], ...] = tuple(resolve_name(f"{__name__}.{name}") for name in _NAMES)
