import shutil
from pathlib import Path

import bpy

from . import linking
from .runner.cache import folders_in
from .runner.summary import size_text
from .stepping import running


def folders_named(volumes: list[bpy.types.Volume]) -> set[str]:
    return {Path(volume.filepath.replace("\\", "/")).parent.name for volume in volumes}


def folders_used_by(blend: Path) -> set[str]:
    with bpy.data.temp_data() as data:
        with data.libraries.load(str(blend), link=True) as (offered, taken):
            taken.volumes = offered.volumes
        return folders_named(list(data.volumes))


class ClearCache(bpy.types.Operator):
    """Delete the baked files that neither this scene nor another .blend in its folder uses"""

    bl_idname = "wm.skewfield_clear_cache"
    bl_label = "Clear Unused Cache"

    @classmethod
    def poll(cls, _context: bpy.types.Context) -> bool:
        return not running

    def execute(self, _context: bpy.types.Context) -> set[str]:
        cache, freed = linking.cache(), 0
        used = folders_named([volume for volume in bpy.data.volumes if volume.users])
        try:
            for blend in cache.parent.glob("*.blend") if bpy.data.filepath else ():
                if blend.resolve() != Path(bpy.data.filepath).resolve():
                    used |= folders_used_by(blend)
            for folder in folders_in(cache):
                if folder.name not in used:
                    freed += sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
                    shutil.rmtree(folder)
        except OSError as error:
            self.report({"ERROR"}, f"The cache was not cleared: {error}")
            return {"CANCELLED"}
        self.report({"INFO"}, f"Freed {size_text(freed)}")
        return {"FINISHED"}
