"""The contact networks of models A and B. Needs the `networks` extra."""

from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

import sbml_regir as sr

output = Path("output")
output.mkdir(exist_ok=True)

model = sr.load(Path(__file__).with_name("contacts.ant"))
figure, axes = plt.subplots(1, 3, figsize=(14, 4.5), layout="constrained")
for ax, name, w in zip(axes, "AB", (1, 9.4), strict=False):
    model.reset()
    model.w = w
    model.simulate(0, 7249, 2, seed=1, log=True)
    contacts = model.contacts("meet")
    print(f"Model {name}:", {key: round(value, 3) for key, value in contacts.metrics().items()})
    graph = contacts.graph(cut=0.4)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    layout = nx.spring_layout(graph, seed=1)
    nx.draw(graph, layout, ax, node_size=[4 + 2 * n for _, n in graph.degree], edge_color="#0003")
    ax.set_title(f"Model {name} (w = {w}):\npairs with a score of at least 0.4")
model.plot_waits("meet", ax=axes[2], title="Gaps between one person's contacts")
figure.savefig(output / "contacts.png", dpi=110)
print(f"Wrote {output / 'contacts.png'}")
