"""What a run's last lines say: what was chosen, and what to try next."""

import pandas as pd

from rforce.config.choice import choice_notes
from rforce.config.layers import FOLD
from rforce.results.results import Results
from rforce.targets.skill import remedy

_MOST_CHOICES = 3


def advice(results: Results) -> list[str]:
    plan, trials = results.plan, results.trials
    if plan.experiment.name:
        return []
    found = _choices(results)
    tuned = [
        key
        for key in plan.swept
        if key.split(".")[0] not in ("target", "test") or key == "target.dt"
    ]
    if results.search is not None:
        found.append(_search_note(results, results.search))
    elif len(trials.drop_duplicates(["method", *tuned])) > 1:
        found.append(
            "Picking the best of these rows uses the test, so its score would be too hopeful."
            + _search_instead(trials, tuned)
        )
    is_led_by_valid_time = plan.experiment.metric == "valid_samples"
    if is_led_by_valid_time and (trials.reindex(columns=["valid_to_end"]).valid_to_end > 0).any():
        found.append(
            "Some forecasts were still valid when the record ended, so valid_samples is a lower "
            "bound. Hold out more to measure it."
        )
    if is_led_by_valid_time and (trials.target == "file").all():
        found.append("To forecast past the record's end, add forecast.samples=N.")
    undamaged = results.select({"test.noise": 0, "test.lesion": 0})
    failed = undamaged[undamaged.failed & (undamaged.status != "error")]
    # A remedy is worth saying only if every method in the run calls for the same.
    remedies = {results.rows[index].advice for index in undamaged.index}
    if len(failed) and len(remedies) == 1:
        found.append(remedy(failed.diagnosis.mode()[0], remedies.pop()))
    return list(filter(None, found))


def _search_instead(trials: pd.DataFrame, keys: list[str]) -> str:
    numeric = [key for key in keys if trials[key].dtype.kind in "if" and trials[key].nunique() > 1]
    ranges = {key: f"interval({trials[key].min():g},{trials[key].max():g})" for key in numeric}
    intervals = " ".join(f"'{'network.' * (k == 'size')}{k}={ranges[k]}'" for k in numeric)
    return f" To choose by validation, search: {intervals} search.trials=30." * bool(numeric)


def _choices(results: Results) -> list[str]:
    each = []
    for row, scores in zip(results.rows, results.trials.to_dict("records"), strict=True):
        if notes := choice_notes(row.implied, scores):
            keys = ["method", *results.plan.swept, "seed", FOLD]
            keys = [
                k for k in dict.fromkeys(keys) if k in scores and results.trials[k].nunique() > 1
            ]
            which = " ".join(f"{key}={scores[key]}" for key in keys)
            each.append(f"{which}: " * bool(which) + "\n".join(notes))
    if len(each) > _MOST_CHOICES:
        each[_MOST_CHOICES:] = ["trials.csv has the others."]
    return ["\n".join(each)]


def _search_note(results: Results, search: pd.DataFrame) -> str:
    (best,) = search[search.winner].to_dict("records")
    failed = ", and none passed" * bool("skill" in best and best["failed"])
    return (
        f"The search scored {len(search)} candidates on a held-out fifth of the training "
        f"(search.csv). The best had {best['metric']} {best['validation']:.3g} there{failed}. "
        f"The table shows its one test, on fresh seeds. To repeat that:\n  {best['overrides']} "
        f"seed={results.trials.seed.min()}"
    )
