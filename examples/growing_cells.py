"""Cells whose division time is inherited: selection shortens the cycle."""

from pathlib import Path

import sbml_regir as sr

output = Path("output")
output.mkdir(exist_ok=True)

model = sr.load(Path(__file__).with_name("growing_cells.ant"))
selections = ["time", "Cell", "mean(Cell.cycle)"]
scan = sr.scan(model, {"heredity": [0, 0.9]}, 0, 30, 151, selections, runs=50, seed=1)
scan.plot(xlabel="time (h)", show=False, savefig=output / "growing_cells.png")

model.simulate(0, 5, 2, seed=1, log=True)
(output / "growing_cells.nwk").write_text(model.lineage().newick())
print(f"Wrote {output / 'growing_cells.png'} and {output / 'growing_cells.nwk'}")
