"""How fast Blender goes through the fire's frames at random, when they are baked as it shows them."""

import json
import os
import subprocess

from common import BIN, ROOT, Scorecard, blender, public_data, scratch_folder, skewfield

scratch, card = scratch_folder("scrubbing"), Scorecard()
skewfield("fit", public_data() / "vdb/fire", "-o", scratch / "fire.skf")
files = (ROOT / "build/skewfield-blender.zip", scratch / "fire.skf", scratch / "rates.json")
command = blender(ROOT / "bench/scrub_in_blender.py", BIN / "skewfield", *files)
subprocess.run(command, check=True, capture_output=True, env=os.environ | {"HOME": str(scratch)})
rates = json.loads(files[-1].read_text())
print(f"with every frame baked: {rates['baked']:.0f} frames a second")
card.at_least("live", rates["live"], 12)
card.finish()
