"""What --edges adds to the time of a picture."""

from bunnies import BUNNY
from harness import ROOT, heading, ours, race, row
from speed import SAMPLES

MODELS = (BUNNY, SAMPLES / "glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb", ROOT / "scenes/room.obj")

heading("The time with edges over the time without, at 1280×720", "Model", "Device", "`feature`", "`wire`")
for model in MODELS:
    for device, flags in (("EGL", ""), ("`cpu`", "--device cpu")):
        plain, *drawn = race([ours(model, flags, f"--edges {style} -o ours.png")
                              for style in ("none", "feature", "wire")], 9)
        row(model.name, device, *(f"{seconds / plain[0]:.2f}×" for seconds, _ in drawn))
