"""The intervals against SciPy's tests, their error rates, and the policy for diverged trials."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from made_up import BAD, GOOD, MadeUp
from rforce.papers.rforce.claims import better_at_their_best
from rforce.results.checks import lower, lower_as_observed
from rforce.results.statistics import (
    NOT_REPRODUCED,
    REPRODUCED,
    UNDECIDED,
    Decision,
    best_on_other_seeds,
    by_seed,
    every,
    mean_share,
    most,
    not_rare,
    paired_ratio,
    rate,
    some,
    spread_ratio,
)

RUNS = 600


def all_or_nothing(rng, count):
    """Errors as FORCE has them: skewed where it learns, large where it fails, or infinite."""
    kinds = [0.01 * rng.lognormal(0, 1.3, count), rng.uniform(0.5, 0.9, count), np.inf]
    return pd.Series(np.choose(rng.choice(3, count, p=[0.55, 0.35, 0.1]), kinds))


def within_level(verdicts, level):
    return stats.binomtest(sum(verdicts), len(verdicts), level, alternative="greater").pvalue > 0.01


@pytest.mark.parametrize("count", [6, 9, 20, 45, 600])
def test_the_ratios_interval_ends_where_the_signed_rank_test_begins_to_reject(count):
    logs = np.random.default_rng(count).normal(0.5, 1, count)
    _, low, high = np.log(
        paired_ratio(pd.Series(np.exp(logs)), pd.Series(np.ones(count))).interval()
    )
    for end, outward in (low, -1e-9), (high, 1e-9):
        assert stats.wilcoxon(logs - end - outward).pvalue <= 0.05
        assert stats.wilcoxon(logs - end + outward).pvalue > 0.05


@pytest.mark.parametrize("count", [3, 8, 30])
def test_with_no_effect_a_comparison_is_decided_no_more_often_than_its_level(count):
    rng, decided = np.random.default_rng(count), {"ratio": [], "share": [], "most": []}
    for _ in range(RUNS):
        own, other = all_or_nothing(rng, count), all_or_nothing(rng, count)
        shares = [np.where(errors < 0.2, rng.uniform(0.8, 1, count), 0) for errors in (own, other)]
        found = {
            "ratio": paired_ratio(own, other).below(1),
            "share": mean_share(shares[0] - shares[1]).above(0),
            "most": rate(rng.random(count) < 0.5).above(0.5),
        }
        for name, decision in found.items():
            decided[name].append(decision.verdict != UNDECIDED)
    assert all(within_level(each, 0.05) for each in decided.values()), decided


def test_many_parts_with_no_effect_refute_or_confirm_no_more_often_than_one():
    rng, refuted, confirmed = np.random.default_rng(0), [], []
    for _ in range(RUNS):
        parts = [
            paired_ratio(all_or_nothing(rng, 16), all_or_nothing(rng, 16)).below(1)
            for _ in range(5)
        ]
        refuted.append(every(parts).verdict == NOT_REPRODUCED)
        confirmed.append(some(parts).verdict == REPRODUCED)
    assert within_level(refuted, 0.025)
    assert within_level(confirmed, 0.025)


@pytest.mark.parametrize("spread", [False, True])
def test_choosing_the_best_g_does_not_make_an_effect(spread):
    rng, decided = np.random.default_rng(1), []
    results = MadeUp(lambda t: GOOD, 32, method=["FORCE", "R-FORCE"], g=[1.3, 1.4, 1.5])
    for _ in range(RUNS // 3):
        results.trials["test_mae"] = all_or_nothing(rng, len(results.trials))
        decided.append(better_at_their_best(results, ["FORCE"], spread).verdict != UNDECIDED)
    assert within_level(decided, 0.05)


def test_a_ratio_of_spreads_is_of_all_pairs_of_seeds_in_any_order():
    rng = np.random.default_rng(2)
    own, other = all_or_nothing(rng, 30).clip(upper=9), all_or_nothing(rng, 30).clip(upper=9)
    ours, theirs = (np.median(pdist(errors.to_numpy()[:, None])) for errors in (own, other))
    found, order = spread_ratio(own, other).interval(), rng.permutation(30)
    assert found.estimate == pytest.approx(ours / theirs)
    shuffled = (errors[order].reset_index(drop=True) for errors in (own, other))
    assert spread_ratio(*shuffled).interval() == found


def test_the_best_value_is_tested_on_the_seeds_that_did_not_choose_it():
    results = MadeUp(lambda t: GOOD if (t.g == 1.3) == (t.seed < 2) else BAD, 8, g=[1.3, 1.5])
    best, tested = best_on_other_seeds(results.trials, "g", "test_mae")
    assert (best, set(tested.g), list(tested.seed)) == (1.3, {1.3}, [2, 3, 4, 5, 6, 7])


def test_a_diverged_rival_loses_its_seed_and_not_the_claim():
    def with_diverged(seeds):
        def error(t):
            return np.inf if t.method == "FORCE" and t.seed < seeds else 0.1

        return lower(MadeUp(error, 8, method=["FORCE", "R-FORCE"]), "R-FORCE", ["FORCE"]).verdict

    assert (with_diverged(1), with_diverged(8)) == (UNDECIDED, REPRODUCED)
    both = pd.Series([np.inf] * 8)
    assert paired_ratio(both, both).interval() == (1, 1, 1)


def test_values_of_g_do_not_count_as_seeds():
    gs, methods = np.linspace(1, 2, 11), ["FORCE", "R-FORCE"]
    results = MadeUp(lambda t: BAD if t.method == "FORCE" else GOOD, 2, method=methods, g=gs)
    found = lower(results, "R-FORCE", ["FORCE"])
    assert found.verdict == UNDECIDED
    assert found.ours.endswith("About 6 seeds like these would decide it.")
    for own, verdict in ("R-FORCE", REPRODUCED), ("FORCE", NOT_REPRODUCED):
        rivals = [name for name in methods if name != own]
        assert lower_as_observed(results, own=own, rivals=rivals).verdict == verdict


def test_a_seed_counts_only_if_it_ran_in_every_cell():
    trials = MadeUp(lambda t: GOOD, 3, g=[1.0, 1.5]).trials.iloc[:-1]
    assert list(by_seed(pd.concat([trials, trials.iloc[:1]]), "test_mae").index) == [0, 1]


@pytest.mark.parametrize(
    ("rule", "successes", "failures", "verdict"),
    [
        (most, 15, 5, REPRODUCED),
        (most, 14, 6, UNDECIDED),
        (most, 5, 15, NOT_REPRODUCED),
        (most, 5, 0, UNDECIDED),
        (most, 0, 0, UNDECIDED),
        (not_rare, 1, 99, NOT_REPRODUCED),
        (not_rare, 3, 14, UNDECIDED),
        (not_rare, 8, 9, REPRODUCED),
        (not_rare, 3, 0, REPRODUCED),
        (not_rare, 0, 16, UNDECIDED),
        (not_rare, 0, 17, NOT_REPRODUCED),
    ],
)
def test_counts_of_seeds(rule, successes, failures, verdict):
    assert rule([True] * successes + [False] * failures).verdict == verdict


def test_an_undecided_claim_says_how_many_seeds_would_decide_it():
    assert "About 17 seeds" in not_rare([False] * 3).ours
    assert "About 20 seeds" in every([not_rare([True] * 3), not_rare([False] * 3)]).ours
    assert "more than 100,000" in most([True, False] * 4).ours
    assert Decision.fixed(None, "too small").ours == "too small"


@pytest.mark.parametrize("repeats", [1, 2, 5, 90])
def test_a_stretched_ratio_is_that_of_the_repeated_seeds(repeats):
    logs = np.random.default_rng(repeats).normal(0.5, 1, 7)
    ratio = paired_ratio(pd.Series(np.exp(logs)), pd.Series(np.ones(7)))
    repeated = np.repeat(logs, repeats)
    averages = np.add.outer(repeated, repeated)[np.triu_indices(len(repeated))] / 2
    estimate, low, high = np.log(ratio.interval(seeds=len(repeated)))
    assert estimate == pytest.approx(np.median(averages))
    # Parting the ties by a hair leaves the interval where it is.
    parted = pd.Series(np.exp(repeated + np.linspace(0, 1e-9, len(repeated))))
    assert (low, high) == pytest.approx(np.log(paired_ratio(parted, parted * 0 + 1).interval())[1:])


def test_a_small_effect_asks_for_thousands_of_seeds():
    # A rate of 51% is told from a half by (1.96 * 0.5 / 0.01) ** 2 = 9,604 seeds.
    assert "About 10,000 seeds" in most([True] * 51 + [False] * 49).ours
    # A normal shift of 0.05 takes (1.96 / 0.05) ** 2 * pi / 3 = 1,609 with Wilcoxon's test.
    logs = stats.norm.ppf((np.arange(200) + 0.5) / 200, loc=0.05)
    ratio = paired_ratio(pd.Series(np.exp(logs)), pd.Series(np.ones(200)))
    assert "About 2,000 seeds" in ratio.below(1).ours


def test_a_plain_run_does_not_import_scipy_stats():
    program = (
        "import sys, rforce.cli.run, rforce.invocation; sys.exit('scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
