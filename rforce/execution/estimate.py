"""What a run would cost."""

from rforce.execution.executor import Executor
from rforce.execution.store import Store
from rforce.planning.trial import Trial


def estimate(
    trials: list[Trial], executor: Executor, workers: int | None, store: Store | None
) -> str:
    missing = [trial for trial in trials if store is None or not store.has(trial)]
    count = f"{len(trials):,} trial{'s' * (len(trials) != 1)}"
    text = f"{count}, {len(trials) - len(missing):,} cached, {len(missing):,} to run."
    if not missing:
        return text
    width = executor.width(missing, workers)
    seconds = [trial.cost.seconds for trial in missing]
    memory = max(trial.cost.memory for trial in missing)
    elapsed, work = duration_text(max(sum(seconds) / width, *seconds)), duration_text(sum(seconds))
    return (
        f"{text}\nEstimated time: {elapsed} with {width} at once ({work} on one core).\n"
        f"Estimated memory: {memory / 1e9:.1f} GB a trial, {width * memory / 1e9:.1f} GB in all."
    )


def duration_text(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.{0 if seconds >= 10 * length else 1}f} {unit}"
    return f"{max(seconds, 1):.0f} s"
