"""R-FORCE's claims about rate networks. Each experiment states its rule in words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from rforce.papers.rforce.spectra import normal_line
from rforce.papers.rforce.tables import stability
from rforce.results.finding import Finding
from rforce.results.results import Results
from rforce.results.statistics import half_width

_LEVEL = 0.05
_FEWEST_TRIALS = 3

Truth = bool | None
"""None where the data cannot tell."""


def narrow_against_wide(results: Results, low: float, high: float) -> Finding:
    force, robust = results.select(method="FORCE"), results.select(method="R-FORCE")
    parts = [_works_only_between(force, low, high)]
    parts += [_works(cell) for _, cell in robust.groupby(["target", "g"])]
    ours = "; ".join(
        f"on {target}, FORCE works at {_where_it_works(force[force.target == target])} "
        f"and R-FORCE at {_where_it_works(trials)}"
        for target, trials in robust.groupby("target", sort=False)
    )
    return Finding.of(_all(parts), ours)


def tenfold_over_all_g(results: Results, rivals: list[str], factor: float) -> Finding:
    own = _errors(results.select(method="R-FORCE")).mean()
    ratios = {
        results.label(rival): _errors(results.select(method=rival)).mean() / own for rival in rivals
    }
    ours = "; ".join(f"{ratio:.3g} times lower than {name}" for name, ratio in ratios.items())
    return Finding.of(all(ratio >= factor for ratio in ratios.values()), ours)


def better_at_their_best(results: Results, rivals: list[str]) -> Finding:
    parts, remarks = [], []
    for rival in rivals:
        g = _errors(results.select(method=rival)).groupby("g").mean().idxmin()
        own, other = (_errors(results.select(method=name, g=g)) for name in ("R-FORCE", rival))
        parts += [_lower(own, other), _tighter(own, other)]
        remarks.append(
            f"at g = {g:g}, {_interval(own)} against {_interval(other)} for {results.label(rival)}"
        )
    return Finding.of(_all(parts), "; ".join(remarks) + " (× 0.01)")


def failure_rates(results: Results, published: dict[str, float], widest: float) -> Finding:
    parts: list[Truth] = []
    remarks = []
    for method, rate in published.items():
        by_g = results.select(method=method).groupby("g").failed
        g = by_g.mean().idxmin()
        failures, count = int(by_g.sum()[g]), int(by_g.size()[g])
        low, high = stats.binomtest(failures, count).proportion_ci(1 - _LEVEL)
        parts.append(False if not low <= rate <= high else True if high - low <= widest else None)
        remarks.append(f"{method} {failures} of {count} at g = {g:g} ({low:.0%} to {high:.0%})")
    return Finding.of(_all(parts), "; ".join(remarks))


def works_at_every_g(results: Results, where: dict[str, Any]) -> Finding:
    cells = list(results.select(where).groupby("g"))
    ours = "; ".join(
        f"g = {g:g}: {len(cell) - cell.failed.sum()} of {len(cell)} succeed, "
        f"median MAE {_errors(cell).median():.2g}"
        for g, cell in cells
    )
    return Finding.of(_all(_works(cell) for _, cell in cells), ours)


def ablations(results: Results, low: float, high: float) -> Finding:
    panels = results.select(grid="panels")
    errors = {str(name): _errors(trials) for name, trials in panels.groupby("method", sort=False)}
    best = errors.pop("R-FORCE")
    circles = {1: errors["B"], 4: errors["C"]}
    for count in (2, 8):
        circles[count] = _errors(results.select({"grid": "circles", "initializer.circles": count}))
    one_circle = panels[panels.method == "B"]
    parts = {
        "one circle": _works_only_between(one_circle, low, high),
        "more circles": _all(
            [
                _lower(circles[4], circles[1]),
                _lower(circles[4], circles[2]),
                not _lower(circles[8], circles[4]),
            ]
        ),
        "A is best": _all(_lower(best, other) for other in errors.values()),
    }
    # Means over the trials that all of them have, so that they can be compared.
    shared = pd.concat({"A": best, **errors}, axis=1).dropna().mean()
    by_count = pd.concat(dict(sorted(circles.items())), axis=1).dropna().mean()
    evidence = (
        f"B works at {_where_it_works(one_circle)}",
        "mean MAE with " + ", ".join(f"{count}: {mean:.2g}" for count, mean in by_count.items()),
        ", ".join(f"{name} {mean:.2g}" for name, mean in shared.items()),
    )
    ours = "; ".join(
        f"{name}: {_in_words(part)} ({text})"
        for (name, part), text in zip(parts.items(), evidence, strict=True)
    )
    return Finding.of(_all(parts.values()), ours)


def mostly_fail(results: Results, where: dict[str, Any]) -> Finding:
    methods = list(results.select(where).groupby("method", sort=False))
    ours = "; ".join(f"{name}: {own.failed.sum()} of {len(own)} fail" for name, own in methods)
    return Finding.of(_all(_most(own.failed) for _, own in methods), ours)


def normal_but_for_a_tail(results: Results, close: float, far: float) -> Finding:
    entries = results.arrays(results.trials.trial.iloc[0], "entries")
    line, deviation = normal_line(entries)
    gaps, other_gaps = ((entries[k] - line) / deviation for k in ("quantiles", "other_quantiles"))
    bulk = np.abs(gaps[entries["scores"] >= -2.5]).max()
    ours = (
        f"the bulk is within {bulk:.2g} standard deviations, and the tail {-gaps[0]:.3g} below; "
        f"without the diagonal, every quantile is within {np.abs(other_gaps).max():.2g}"
    )
    return Finding.of(bool(bulk <= close and gaps[0] < -far), ours)


def few_unstable_modes(results: Results, most: float) -> Finding:
    table = stability(results)
    outside, size = table["outside Euler's disc"], table["eigenvalues"]
    ours = f"{outside.min():.0f} to {outside.max():.0f} of {size.max():.0f}"
    return Finding.of(bool((outside <= most * size).all()), ours)


def beats_rivals(
    results: Results, method: str, rivals: list[str], where: dict[str, Any], also_at: float
) -> Finding:
    parts, remarks = [], []
    for scope, at in (("over all g", {}), (f"at g = {also_at:g}", {"g": also_at})):
        own, *others = (
            _errors(results.select(where | at, method=name)).groupby("seed").mean()
            for name in (method, *rivals)
        )
        found = [_lower(own, other) for other in others]
        against = ", ".join(
            f"{100 * other.mean():.3g} for {name} (lower: {_in_words(part)})"
            for name, other, part in zip(rivals, others, found, strict=True)
        )
        parts += found
        remarks.append(f"{scope}, {100 * own.mean():.3g} against {against}")
    return Finding.of(_all(parts), "; ".join(remarks) + " (× 0.01)")


def best_on_movements(
    results: Results, where: dict[str, Any], factor: float, slack: float
) -> Finding:
    errors = _errors(results.select(where), ["size", "g", "target.movement", "method"])
    table = errors.groupby(errors.index.names).mean().unstack("method")
    means = table.groupby(["size", "g"]).mean()
    own, best_rival = means["R-FORCE"], means.drop(columns="R-FORCE").min(axis=1)
    sizes, gs = (table.index.get_level_values(name) for name in ("size", "g"))
    small, large = sizes.min(), sizes.max()
    printed = table[(sizes == large) | (gs == 1.5)]
    wins = printed["R-FORCE"] < printed.drop(columns="R-FORCE").min(axis=1)
    gains = (best_rival / own)[large].drop(1.5)
    handicap = own[small, 1.5] / best_rival[large, 1.5]
    ours = (
        f"best in {wins.sum()} of {len(wins)} cells; the best rival's error is "
        + " and ".join(f"{gain:.2g} times its own at g = {g:g}" for g, gain in gains.items())
        + f"; at N = {small} its error is {handicap:.2g} times the best rival's at {large}"
    )
    return Finding.of(bool(wins.all() and (gains >= factor).all() and handicap <= slack), ours)


def _errors(trials: pd.DataFrame, keys: Iterable[str] = ("g", "seed")) -> pd.Series:
    """Test MAE by these keys. A diverged trial's is infinite."""
    trials = trials.set_index(list(keys))
    return trials.test_mae.where(trials.status == "ok", np.inf)


def _all(parts: Iterable[Truth]) -> Truth:
    found = set(parts)
    return False if False in found else None if None in found or not found else True


def _most(flags: pd.Series) -> Truth:
    return bool(flags.mean() > 0.5) if len(flags) >= _FEWEST_TRIALS else None


def _works(trials: pd.DataFrame) -> Truth:
    return _most(~trials.failed.astype(bool))


def _works_only_between(trials: pd.DataFrame, low: float, high: float) -> Truth:
    inside: list[Truth] = []
    outside: list[Truth] = []
    for _, cell in trials.groupby(["target", "g"]):
        (inside if low <= cell.g.iloc[0] <= high else outside).append(_works(cell))
    somewhere = True if True in inside else None if None in inside else False
    return _all([somewhere, *(None if works is None else not works for works in outside)])


def _where_it_works(trials: pd.DataFrame) -> str:
    cells = list(trials.groupby("g"))
    good = [f"{g:g}" for g, cell in cells if cell.failed.mean() < 0.5]
    if len(good) in (0, len(cells)):
        return f"{'all' if good else 'none'} of {len(cells)} values of g"
    return f"g = {', '.join(good)}"


def _lower(own: pd.Series, other: pd.Series) -> Truth:
    """A paired t-test, on the trials that both have."""
    own, other = own.align(other, join="inner")
    if np.isinf(own.mean()) != np.isinf(other.mean()):
        return bool(own.mean() < other.mean())
    difference = own - other
    decided = abs(difference.mean()) > half_width(difference, 1 - _LEVEL)
    return bool(difference.mean() < 0) if decided else None


def _tighter(own: pd.Series, other: pd.Series) -> Truth:
    """An F-test of the variances."""
    with np.errstate(all="ignore"):
        below = stats.f.cdf(np.divide(own.var(), other.var()), len(own) - 1, len(other) - 1)
    return True if below < _LEVEL / 2 else False if below > 1 - _LEVEL / 2 else None


def _interval(errors: pd.Series) -> str:
    return f"{100 * errors.mean():.3g} ± {100 * half_width(errors):.3g}"


def _in_words(part: Truth) -> str:
    return "undecided" if part is None else "yes" if part else "no"
