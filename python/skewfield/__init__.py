"""Small neural fields from meshes, volumes and photographs, with NumPy in and out.

>>> model = skewfield.fit((vertices, faces), error=1e-4)
>>> model.evaluate(points)
"""

from ._errors import Error, Note, UsageError
from ._fitting import fit
from ._library import version as __version__
from ._model import Hits, Model, open
from ._solids import Solid, box, cylinder, sphere
from ._sources import Formula, Image, Points, Voxels

__all__ = [
    "Error",
    "Formula",
    "Hits",
    "Image",
    "Model",
    "Note",
    "Points",
    "Solid",
    "UsageError",
    "Voxels",
    "__version__",
    "box",
    "cylinder",
    "fit",
    "open",
    "sphere",
]
