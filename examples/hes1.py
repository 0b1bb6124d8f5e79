"""Hes1 oscillations with energy-limited elongation, as an ensemble."""

from pathlib import Path

import numpy as np

import sbml_regir as sr

output = Path("output")
output.mkdir(exist_ok=True)

model = sr.load(Path(__file__).with_name("hes1.ant"))
runs = model.ensemble(0, 720, 721, ["time", "N", "M", "P"], runs=1000, seed=1)

table = np.column_stack([runs.mean(), runs.std()[:, 1:]])
header = "time,N mean,M mean,P mean,N std,M std,P std"
np.savetxt(output / "hes1.csv", table, "%.6g", ",", header=header, comments="")
runs.plot(xlabel="time (min)", ylabel="molecules", show=False, savefig=output / "hes1.png")
print(f"Wrote {output / 'hes1.csv'} and {output / 'hes1.png'}")
