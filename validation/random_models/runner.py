"""Check a range of models, and report."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

from . import text
from .check import Outcome, chosen_laws
from .generator import generate
from .laws import LAWS
from .model import Model
from .shrink import shrink
from .workers import PATIENCE, Job, Worker, distribute


def run(
    seeds: Iterable[int],
    *,
    workers: int = 1,
    laws: Sequence[str] = (),
    smaller: bool = False,
    patience: float = PATIENCE,
) -> Counter[str]:
    """Print each failure and a summary, and return how many models came to each verdict."""
    models: Counter[str] = Counter()
    held: Counter[str] = Counter()
    others: Counter[str] = Counter()
    pool = [Worker(patience) for _ in range(workers)]
    try:
        jobs = (Job(generate(seed), seed, laws or chosen_laws(seed)) for seed in seeds)
        for job, outcomes in distribute(jobs, pool):
            held.update(o.law for o in outcomes if o.verdict == "held")
            open_ = [o for o in outcomes if o.verdict in ("refused", "undecided")]
            others.update({f"{o.verdict}: {o.detail}" for o in open_})
            if failures := [o for o in outcomes if o.verdict == "failed"]:
                model = _smallest(job, failures[0], patience) if smaller else job.model
                print(_report(job, failures, model), flush=True)
            ran = outcomes[0].law != "running"
            models["failed" if failures else "checked" if ran else "refused"] += 1
            if models.total() % 100 == 0:
                print(f"{models.total()} models, {models['failed']} failed", flush=True)
    finally:
        for worker in pool:
            worker.close()
    print("Held:", ", ".join(f"{law} {held[law]}" for law in LAWS if held[law]))
    for kind, count in sorted(others.items()):
        print(f"{count:6} {kind}")
    print("Models:", ", ".join(f"{models[v]} {v}" for v in ("checked", "refused", "failed")))
    return models


def _report(job: Job, failures: list[Outcome], model: Model) -> str:
    lines = [f"Model {job.seed} fails '{o.law}': {o.detail}" for o in failures]
    lines.append(textwrap.indent(text.antimony(model).rstrip(), "    "))
    laws = [o.law for o in failures if o.law in LAWS] or job.laws
    lines.append(f"  python -m validation.random_models {job.seed} --laws {','.join(laws)}\n")
    return "\n".join(lines)


def _smallest(job: Job, failure: Outcome, patience: float) -> Model:
    worker = Worker(patience)

    def fails(model: Model) -> bool:
        worker.give(Job(model, job.seed, [failure.law] if failure.law in LAWS else job.laws))
        return any(o[:2] == failure[:2] for o in worker.collect())

    try:
        return shrink(job.model, fails)
    finally:
        worker.close()
