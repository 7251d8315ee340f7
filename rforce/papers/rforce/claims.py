"""R-FORCE's claims about rate networks. Each experiment states its rule in words."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from rforce.arrays import Array, Arrays
from rforce.papers.rforce.figures import normal_line
from rforce.papers.rforce.tables import stability
from rforce.probes.spectra import outside_euler_disc
from rforce.results.checks import (
    Where,
    compare,
    failed_seeds,
    less_spread,
    lower,
    measured,
    most_fail,
    one_differs,
    wins,
)
from rforce.results.results import Results
from rforce.results.statistics import (
    Decision,
    Interval,
    best_on_other_seeds,
    by_seed,
    counted,
    every,
    half_width,
    mean_share,
    most,
    not_rare,
    rate,
    seeds_in,
)
from rforce.signals import Phase

_OWN = "R-FORCE"
_OUTSIDE = "outside Euler's disc"


def works_only_between(results: Results, where: Where, low: float, high: float) -> Decision:
    gs = results.select(where).g.unique()
    inside = (low <= gs) & (gs <= high)
    fails = most_fail(results, where | {"g": gs[~inside].tolist()}, each=["target", "g"])
    within = results.select(where, g=gs[inside].tolist())
    failed = within.failed.astype(bool).groupby(within.seed).all()
    works = most(~failed)
    return every([works.saying(f"{works.figures} learn at some g within"), fails])


def follows_only_in_training(results: Results, where: Where) -> Decision:
    parts = []
    for target, trials in results.select(where).groupby("target", sort=False):
        followed = by_seed(trials, "train_mae") < trials.baseline_mae.median() / 2
        found = most(followed & failed_seeds(trials))
        parts.append(found.saying(f"{target}: so on {found.figures}"))
    return every(parts)


def lower_at_each_g(
    results: Results, rival: str, gs: list[float], spread: bool = False
) -> Decision:
    parts = {g: lower(results, _OWN, [rival], {"g": g}, spread=spread) for g in gs}
    return every(found.saying(f"g = {g:g}: {found.figures}") for g, found in parts.items())


def gains_more_up_to(results: Results, own: str, rival: str, g: float, where: Where) -> Decision:
    """The ratio of the two methods' errors is lower up to this g than above it."""
    trials = results.select(where)
    low, high = (_ratio(part, own, rival) for part in (trials[trials.g <= g], trials[trials.g > g]))
    return compare(low, high, f"that above {g:g}")


def gains_more_from_rank_n(results: Results, rival: str) -> Decision:
    trials = results.select(grid="ranks")
    own, other = (_ratio(trials, f"{name} (RankN)", name) for name in (_OWN, rival))
    return compare(own, other, rival)


def _ratio(trials: pd.DataFrame, *methods: str) -> pd.Series:
    """Of two methods' errors by seed, each over its baseline, as their targets may differ."""
    both = (trials[trials.method == name] for name in methods)
    ours, theirs = (by_seed(own, "test_mae") / own.baseline_mae.mean() for own in both)
    return (ours / theirs).dropna()


def tenfold_over_all_g(
    results: Results, rivals: list[str], factor: float, own: str = _OWN
) -> Decision:
    return lower(results, own, rivals, limit=1 / factor)


def better_at_their_best(results: Results, rivals: list[str], spread: bool = False) -> Decision:
    """With `spread`, it compares how much the errors differ between seeds."""
    parts = []
    for rival in rivals:
        g, tested = best_on_other_seeds(results.select(method=rival), "g", "test_mae")
        paired = results.select(method=_OWN, g=g, seed=tested.seed.tolist())
        own, other = by_seed(paired, "test_mae"), by_seed(tested, "test_mae")
        name = f"{results.label(rival)} at g = {g:g}"
        parts.append((less_spread if spread else compare)(own, other, name))
    return every(parts)


def failure_rates(
    results: Results, published: dict[str, float], widest: float, g: float | None = None
) -> Decision:
    """At that g, or else over all values of g."""

    def matches(method: str, expected: float) -> Decision:
        def rule(found: Interval) -> bool | None:
            if not found.low <= expected <= found.high:
                return False
            return True if found.high - found.low <= widest else None

        trials = results.select(method=method)
        if g is None:
            failures = mean_share(by_seed(trials, "failed", worst=1))
            figures = f"{failures.interval():.0%} of the trials of {seeds_in(failures.values)}"
        else:
            failures = rate(by_seed(trials[trials.g == g], "failed", worst=1))
            figures = f"{counted(failures)} at g = {g:g}"
        shares = trials.failed.astype(float).groupby(trials.g).mean()
        everywhere = ", ".join(f"{share:.0%} at {value:g}" for value, share in shares.items())
        return failures.decide(rule).saying(
            f"{method} fails on {figures}; on all seeds, {everywhere}"
        )

    return every(matches(*pair) for pair in published.items())


def fails_less(results: Results, own: str, rival: str, g: float) -> Decision:
    ours, theirs = (by_seed(results.select(method=m, g=g), "failed", 1) for m in (own, rival))
    found = wins(ours, theirs)
    return found.saying(
        f"{ours.mean():.0%} against {theirs.mean():.0%}; {rival} is the one that fails on "
        f"{found.figures} at which they differ"
    )


def normal_but_for_a_tail(results: Results, close: float, far: float) -> Decision:
    records = []
    for trial in results.trials.trial:
        entries = results.arrays(trial, "entries")
        line, deviation = normal_line(entries)
        gaps, others = ((entries[k] - line) / deviation for k in ("quantiles", "other_quantiles"))
        records.append([abs(gaps[entries["scores"] >= -2.5]).max(), -gaps[0], abs(others).max()])
    bulk, tail, without_diagonal = np.transpose(records)
    found = most((bulk <= close) & (tail > far))
    return found.saying(
        f"so on {found.figures}; the bulk is within {bulk.max():.2g} standard deviations, and the "
        f"tail a median of {np.median(tail):.3g} below; without the diagonal, every quantile is "
        f"within {without_diagonal.max():.2g}"
    )


def few_unstable_modes(results: Results, own: str, rival: str, share: float) -> Decision:
    """Few at each g, and at the highest g fewer than the rival."""
    parts = []
    for g, trials in stability(results, {"method": own}).groupby("g"):
        found = most(trials[_OUTSIDE] <= share * trials.eigenvalues)
        median = trials[_OUTSIDE].median()
        parts.append(found.saying(f"g = {g:g}: so on {found.figures}, median {median:g} outside"))
    ours, theirs = (_by_g(results, method, _OUTSIDE) for method in (own, rival))
    highest = ours.columns[-1]
    return every([*parts, compare(ours[highest], theirs[highest], f"{rival} at g = {highest:g}")])


def unstable_modes_grow(results: Results, method: str) -> Decision:
    outside = _by_g(results, method, _OUTSIDE)
    return every(
        compare(outside[low], outside[high], f"g = {high:g} at g = {low:g}")
        for low, high in pairwise(outside.columns)
    )


def right_edge_stays(results: Results, own: str, rival: str) -> Decision:
    """The largest real part changes less with g."""
    edges = (_by_g(results, method, "largest real part") for method in (own, rival))
    ours, theirs = ((each.max(axis=1) - each.min(axis=1)).fillna(np.inf) for each in edges)
    return compare(ours, theirs, rival)


def modes_cross(results: Results) -> Decision:
    def counts(spectra: Arrays, phase: Phase) -> Array:
        eigenvalues = spectra["jacobian"][spectra["phase"] == phase]
        return outside_euler_disc(eigenvalues, float(spectra["dt"])).sum(axis=1)

    def crossing(trial: str) -> float:
        """Minus the smallest of the largest rise and the largest fall in each phase."""
        spectra = results.arrays(trial, "spectra")
        changes = [np.diff(counts(spectra, phase)) for phase in (Phase.TRAIN, Phase.TEST)]
        return -min(min(each.max(), -each.min()) for each in changes)

    modes = -measured(results.trials, crossing)
    found = not_rare(modes > 0)
    return found.saying(f"so on {found.figures}; a median of {modes.median():g} cross each way")


def still_before_training(results: Results, factor: float) -> Decision:
    def movement(trial: str, phase: Phase) -> float:
        spectra = results.arrays(trial, "spectra")
        return np.ptp(spectra["jacobian"][spectra["phase"] == phase].real.max(axis=1))

    before, during = (
        measured(results.trials, partial(movement, phase=phase))
        for phase in (Phase.SETTLE, Phase.TRAIN)
    )
    found = not_rare(factor * before < during)
    return found.saying(
        f"so on {found.figures}; median ranges {before.median():.2g} and {during.median():.2g}"
    )


def units_follow_the_period(results: Results, own: str, rival: str, period: float) -> Decision:
    def mismatch(trial: str, phase: Phase) -> float:
        """1 less the correlation of the rates with those one period later."""
        recorded = results.arrays(trial, "rates")
        lag = round(period / (recorded["time"][1] - recorded["time"][0]))
        rates = recorded["rates"][recorded["phase"] == phase]
        late = rates[len(rates) // 2 :]
        if len(late) <= lag or not late.std(axis=0).any():
            return np.inf
        late = late - late.mean(axis=0)
        return 1 - np.corrcoef(late[lag:].ravel(), late[:-lag].ravel())[0, 1]

    def over_phases(method: str, pick: Callable[..., float]) -> pd.Series:
        return measured(
            results.select(grid="fresh", method=method),
            lambda trial: pick(mismatch(trial, Phase.TRAIN), mismatch(trial, Phase.TEST)),
        )

    return one_differs(over_phases(own, max), over_phases(rival, min), 0.1, "of 1 − correlation")


def come_to_rest(results: Results, within: float) -> Decision:
    def movement(trial: str) -> float:
        rates = results.arrays(trial, "units")["rates"]
        return rates[3 * len(rates) // 4 :].std(axis=0).mean()

    parts = []
    for (method, g), trials in results.trials.groupby(["method", "g"]):
        found = not_rare(measured(trials, movement) < within)
        parts.append(found.saying(f"{method} at g = {g:g}: {found.figures}"))
    return every(parts)


def steadier_over_channels(results: Results, rivals: list[str], where: Where) -> Decision:
    def errors(method: str, measure: Callable[[Array], float]) -> pd.Series:
        trials = results.select(where, method=method)
        return measured(trials, lambda one: measure(results.arrays(one, "channels")["test_mae"]))

    measures: dict[str, Callable[[Array], float]] = {"interval": half_width, "worst case": np.max}
    return every(
        compare(errors(_OWN, measure), errors(rival, measure), f"{rival}'s {name}")
        for name, measure in measures.items()
        for rival in rivals
    )


def _by_g(results: Results, method: str, column: str) -> pd.DataFrame:
    """A column of the table of stability, as seeds × g. A trial that diverged has infinity."""
    table = stability(results, {"method": method})
    return table.pivot(index="seed", columns="g", values=column).fillna(np.inf)
