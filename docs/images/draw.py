"""Redraws the pictures of the README and the recipes, by running the code on those pages."""

import contextlib
import re
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

HERE = Path(__file__).resolve().parent


def run(page: Path) -> str:
    text = page.read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    return text


plt.switch_backend("agg")
with contextlib.chdir(HERE):
    run(HERE.parents[1] / "README.md")
    plt.savefig("readme.png", dpi=110)
    for name in re.findall(r"\(images/(.+?)\)", run(HERE.parent / "recipes.md")):
        picture = Image.open(name).convert("RGB")
        picture.thumbnail((640, 400), Image.Resampling.LANCZOS)
        picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(name, optimize=True)
