"""Small neural fields from meshes, volumes and photographs, with NumPy in and out.

>>> model = skewfield.fit((vertices, faces), error=1e-4)
>>> model.evaluate(points)
"""

from ._errors import Error, Note, UsageError
from ._fitting import fit
from ._library import version as __version__
from ._model import Hits, Model, open
from ._sources import Image, Voxels

__all__ = ["Error", "Hits", "Image", "Model", "Note", "UsageError", "Voxels", "__version__", "fit", "open"]
