"""B-cell maturation: competition raises affinity, and lets one clone take over."""

from pathlib import Path

import matplotlib.pyplot as plt

import sbml_regir as sr

output = Path("output")
output.mkdir(exist_ok=True)

model = sr.load(Path(__file__).with_name("b_cells.ant"))
figure, (affinity, dominance, clones) = plt.subplots(1, 3, figsize=(14, 4), layout="constrained")
for label, rate in (("without displacement", 0), ("with displacement", 0.146)):
    model.reset()
    model.k_displace = rate
    result = model.simulate(0, 1200, 121, ["time", "mean(B.affinity)"], seed=1, log=True)
    lineage = model.lineage()
    style = {"labels": [label], "xlabel": "time (h)"}
    model.plot(result, ax=affinity, ylabel="mean affinity", **style)
    shares = lineage.dominance()
    model.plot(
        shares, ax=dominance, ordinates=["dominance"], ylabel="largest clone's share", **style
    )
lineage.plot(ax=clones, xlabel="time (h)", ylabel="cells", title="Clones, with displacement")
figure.savefig(output / "b_cells.png", dpi=110)
print(f"Wrote {output / 'b_cells.png'}")
