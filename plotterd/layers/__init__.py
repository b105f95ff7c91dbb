"""The layers of a map. Each is one module that owns its options, and turns the terrain into marks."""

from plotterd.layers.boundary import BoundaryLayer
from plotterd.layers.contours import ContourLayer
from plotterd.layers.frame import FrameLayer
from plotterd.layers.layer import MapLayer
from plotterd.layers.legend import LegendLayer
from plotterd.layers.mesh import MeshLayer
from plotterd.layers.node_ticks import NodeTickLayer
from plotterd.layers.outline import OutlineLayer
from plotterd.layers.points import PointLayer

# Free pens, and room round the frame, are handed out in this order.
LAYERS: tuple[type[MapLayer], ...] = (
    ContourLayer,
    FrameLayer,
    LegendLayer,
    NodeTickLayer,
    BoundaryLayer,
    OutlineLayer,
    PointLayer,
    MeshLayer,
)
