"""Checks of the full-FORCE paper's claims. The experiments state each rule in words."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from rforce.papers.full_force.scores import (
    HINTS,
    METHODS,
    SOLVED,
    episodes,
    errors,
    first_learned_pair,
    shares,
)
from rforce.results.finding import Finding
from rforce.results.results import Results
from rforce.results.statistics import mostly

_LEVEL = 0.05
_FAILED = 0.1
_WORST = 100.0  # the NMSE at which a diverged trial enters an average
_BATCH = 100
_PAPER_SIZE = 1000


def _decide(p_for: float, p_against: float, level: float = _LEVEL) -> bool | None:
    return True if p_for < level else False if p_against < level else None


def _is_positive(differences: pd.Series, level: float = _LEVEL) -> bool | None:
    """By a one-sided t-test either way, on one difference a seed."""
    if len(differences) < 2 or not differences.any():
        return None
    error = differences.sem()
    t = differences.mean() / error if error else np.copysign(np.inf, differences.mean())
    chance = stats.t(len(differences) - 1)
    return _decide(chance.sf(t), chance.cdf(t), level)


def solves(results: Results, method: str, size: int) -> Finding:
    trials = errors(results, method)
    nmse = trials.test_nmse[trials["size"] == size]
    if nmse.empty:
        return Finding.of(None, f"no network of {size} units was run")
    solved = nmse < SOLVED
    ours = f"{solved.sum()} of {len(nmse)} seeds; median NMSE {nmse.median():.2g}"
    return Finding.of(mostly(solved), ours)


def needs_fewer_units(results: Results) -> Finding:
    needed = {}
    for method in METHODS:
        medians = errors(results, method).groupby("size").test_nmse.median()
        from_here_on = (medians < SOLVED)[::-1].cummin()
        needed[method] = min(from_here_on.index[from_here_on], default=np.inf)
    full, force = needed.values()
    ours = "; ".join(
        f"{method} from {size}" if np.isfinite(size) else f"{method} at no size"
        for method, size in needed.items()
    )
    return Finding.of(None if full == force == np.inf else full < force, ours)


def degrades_gradually(results: Results) -> Finding:
    between = [errors(results, name).test_nmse.between(SOLVED / 10, _FAILED) for name in METHODS]
    table = [[inside.sum(), (~inside).sum()] for inside in between]
    sides = (stats.fisher_exact(table, alternative=side).pvalue for side in ("greater", "less"))
    ours = "; ".join(
        f"{method} {inside.sum()} of {len(inside)}"
        for method, inside in zip(METHODS, between, strict=True)
    )
    return Finding.of(_decide(*sides), f"in between: {ours}")


def training_does_not_rescue(results: Results) -> Finding:
    trials = pd.concat(errors(results, method) for method in METHODS)
    medians = trials.groupby(["method", "size", "target.train_episodes"]).test_nmse.median()
    by_length = medians.unstack()
    longest = by_length.columns.max()
    if _BATCH not in by_length or not (by_length[_BATCH] > _FAILED).any():
        return Finding.of(None, "no network had failed after one batch")
    failing = by_length[by_length[_BATCH] > _FAILED]
    changes = "; ".join(
        f"{method} at N = {size}: {row[_BATCH]:.2g} → {row[longest]:.2g}"
        for (method, size), row in failing.iterrows()
    )
    ours = f"from {_BATCH} to {longest} episodes, {changes}"
    if (failing[longest] < SOLVED).any():
        return Finding.of(False, ours)
    return Finding.of(True if longest >= 10 * _BATCH else None, ours)


def _log_errors(results: Results, method: str) -> pd.DataFrame:
    """Seeds × sizes, averaged over the levels of noise."""
    trials = errors(results, method)
    logs = np.log10(trials.test_nmse.clip(upper=_WORST))
    return logs.groupby([trials.seed, trials["size"]]).mean().unstack()


def stands_more_noise(results: Results) -> Finding:
    full, force = (_log_errors(results, method).mean(axis=1) for method in METHODS)
    ours = f"geometric mean NMSE {10 ** full.mean():.2g} against {10 ** force.mean():.2g}"
    for method in METHODS:
        if not (errors(results, method).test_nmse < _FAILED).any():
            return Finding.of(None, f"{ours}, but {method} failed in every trial")
    return Finding.of(_is_positive(force - full), ours)


def worsens_with_size(results: Results) -> Finding:
    logs = _log_errors(results, "FORCE")
    pairs = list(combinations(logs.columns, 2))
    worse = [_is_positive(logs[large] - logs[small], _LEVEL / len(pairs)) for small, large in pairs]
    means = ", ".join(f"{10**mean:.2g} at N = {size}" for size, mean in logs.mean().items())
    holds = True if True in worse else False if set(worse) == {False} else None
    return Finding.of(holds, f"geometric mean NMSE {means}")


def smaller_eigenvalues(results: Results) -> Finding:
    pair, origin = first_learned_pair(results)
    if not (pair.test_nmse < SOLVED).all():
        return Finding.of(None, f"the two did not both learn; {origin}")
    full, force = (
        np.sort(np.abs(results.arrays(trial, "learned_spectrum")["eigenvalues"]))
        for trial in pair.trial
    )
    smaller = float(np.mean(full < force))
    medians = f"median modulus {np.median(full):.2g} against {np.median(force):.2g}"
    return Finding.of(smaller > 0.5, f"{smaller:.0%} are smaller; {medians}; {origin}")


def _both(without: pd.Series, hinted: pd.Series) -> str:
    return " and ".join(
        f"{values.mean():.0%} {name}" if values.notna().any() else f"no answer {name}"
        for values, name in zip((without, hinted), HINTS.values(), strict=True)
    )


def hints_help(results: Results, score: str) -> Finding:
    without, hinted = (shares(results, score, hints) for hints in HINTS)
    gains = hinted - without
    ours = f"{_both(without, hinted)}; higher on {(gains > 0).sum()} of {len(gains)} seeds"
    return Finding.of(_is_positive(gains), ours)


def matches_published(results: Results, score: str, published: list[float]) -> Finding:
    both = [shares(results, score, hints) for hints in HINTS]
    close = all(
        abs(ours.mean() - value) <= 0.1 for ours, value in zip(both, published, strict=True)
    )
    return Finding.of(close if results.trials["size"].min() >= _PAPER_SIZE else None, _both(*both))


def only_short_gaps(results: Results) -> Finding:
    marked = episodes(results, hints=False)
    short = marked.gap[marked.mark == 1] < 0.3
    ours = f"{short.sum()} of {len(short)} correct responses"
    return Finding.of(bool(short.mean() >= 0.9) if len(short) >= 10 else None, ours)
