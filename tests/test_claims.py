"""Each rule gives each of its verdicts on made-up results, and printed figures are the paper's.

A case takes whether the claim is true (None: too little to go by) and a count of seeds.
"""

import re

import numpy as np
import pytest
import yaml

from made_up import BAD, GOOD, VERDICTS, MadeUp, verdicts
from rforce.config.catalog import Catalog
from rforce.papers import PAPERS, beyond, composite, full_force, power_law
from rforce.papers.full_force import accuracy, first_learned_pair
from rforce.papers.rforce import claims as rforce, spiking
from rforce.results import checks
from rforce.results.statistics import NOT_REPRODUCED, REPRODUCED, UNDECIDED
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.flows import Lorenz
from support import ROOT, shared_file

GS = [1.0, 1.3, 1.5, 1.8]
PAIR, FULL = ["R-FORCE", "FORCE"], ["full-FORCE", "FORCE"]
TIME = np.arange(600)[:, None] * 0.1
STATES = {
    power_law.IRREGULAR: np.random.default_rng(0).normal(size=(600, 3)),
    power_law.OSCILLATING: 2 + np.sin(TIME + np.arange(3)),
    power_law.AT_REST: np.ones((600, 3)),
}
CASES = {}


def case(check, *arguments, **keywords):
    """Register a function that makes up the results for this call of a check."""

    def register(make):
        CASES.setdefault(check, []).append(lambda *how: check(make(*how), *arguments, **keywords))
        return make

    return register


def pick(true, if_true, if_false):
    return if_false if true is False else if_true


@case(checks.lower, "R-FORCE", ["FORCE"])
@case(rforce.tenfold_over_all_g, ["FORCE"], 7)
@case(rforce.better_at_their_best, ["FORCE"])
@case(rforce.better_at_their_best, ["FORCE"], spread=True)
@case(checks.lower, "R-FORCE", ["FORCE"], {"g": 1.5}, 0.85)
@case(checks.lower, "R-FORCE", ["FORCE"], spread=True)
@case(rforce.lower_at_each_g, "FORCE", [1.0, 1.5])
@case(rforce.lower_at_each_g, "FORCE", [1.0, 1.5], spread=True)
@case(rforce.fails_less, "R-FORCE", "FORCE", 1.5)
@case(spiking.lower_error_at_best_gain, 0.85)
@case(spiking.tighter_interval, {}, 0.925)
@case(rforce.steadier_over_channels, ["FORCE"], {})
def rforce_ahead(true, seeds):
    return MadeUp(
        lambda t: GOOD if t.method == pick(true, *PAIR) else BAD,
        seeds,
        lambda t: {"test_mae": t.test_mae * np.arange(5)},
        method=[*PAIR, "full-FORCE"],
        g=[1.0, 1.5],
        size=[400, 1000],
        network__coupling=[50],
    )


@case(checks.most_learn, {})
@case(checks.one_learns, {}, ["g"])
@case(checks.most_learn, {}, ["target", "g"])
@case(checks.one_learns, {}, ["method"])
@case(composite.runs_free, "FORCE")
@case(power_law.learns, {})
@case(power_law.other_powers_learn)
@case(full_force.solves, "FORCE", 1000)
def all_learn(true, seeds):
    columns = {"grid": ["main", "powers"], "target__mode": ["free"]}
    error = GOOD if true else np.inf
    return MadeUp(lambda t: error, seeds, network__power=[0.25, 0.5, 0.9], **columns)


@case(full_force.solves, "FORCE", 1000, expected=False)
@case(checks.most_fail, {})
@case(checks.most_fail, {}, ["method"])
def all_fail(true, seeds):
    return MadeUp(lambda t: pick(true, BAD, GOOD), seeds, g=GS)


@case(checks.one_fails, {}, ["g"])
def a_half_fail(true, seeds):
    return MadeUp(lambda t: BAD if true is not False and t.seed % 2 else GOOD, seeds, g=[1.5])


@case(rforce.follows_only_in_training, {})
def lost_in_the_test(true, seeds):
    scores = {"train_mae": pick(true, GOOD, BAD), "baseline_mae": BAD, "failed": True}
    return MadeUp(lambda t: scores, seeds)


@case(rforce.gains_more_up_to, "R-FORCE", "FORCE", 1.4, {})
def gain_at_low_g(true, seeds):
    """Both do worse at high g, whichever range has the larger gain."""

    def error(t):
        gain = 2 if t.method == "R-FORCE" and (t.g < 1.4) == (true is not False) else 1
        return (GOOD if t.g < 1.4 else BAD) / gain

    return MadeUp(error, seeds, method=PAIR, g=GS, baseline_mae=[BAD])


@case(rforce.gains_more_from_rank_n, "FORCE")
def both_gain_from_rank_n(true, seeds):
    methods = [*PAIR, *(f"{name} (RankN)" for name in PAIR)]
    errors = dict(zip(methods, (0.1, 0.8, 0.05, pick(true, 0.7, 0.2)), strict=True))
    return MadeUp(
        lambda t: errors[t.method], seeds, method=methods, grid=["ranks"], baseline_mae=[1]
    )


@case(composite.follows_on_its_own, {}, 5)
def on_the_attractor(true, seeds):
    return MadeUp(lambda t: {"failed": False, "valid_time": pick(true, 9, 2)}, seeds)


@case(composite.follows_on_its_own, {}, 5)
def valid_for_long_whether_or_not_it_fails(true, seeds):
    return MadeUp(lambda t: {"failed": true is False, "valid_time": 9}, seeds)


@case(rforce.come_to_rest, 0.01)
def untrained(true, seeds):
    def stored(t):
        return {"rates": 0.5 + np.sin(TIME) * np.exp(-TIME * (true is not False or t.g < 1.5))}

    return MadeUp(lambda t: BAD, seeds, stored, g=[1.0, 1.8])


@case(rforce.works_only_between, {"method": "FORCE"}, 1.2, 1.6)
def narrow_range(true, seeds):
    works = pick(true, [1.3], [1.3, 1.8])
    return MadeUp(
        lambda t: GOOD if t.method != "FORCE" or t.g in works else BAD, seeds, method=PAIR, g=GS
    )


@case(rforce.failure_rates, {"FORCE": 0.15}, 0.2, g=1.3)
def some_fail(true, seeds):
    every_so_many = pick(true, 7, 2)
    return MadeUp(lambda t: GOOD if t.g == 1.3 and t.seed % every_so_many else BAD, 4 * seeds, g=GS)


@case(rforce.failure_rates, {"FORCE": 0.15}, 0.2)
def some_fail_at_one_g(true, seeds):
    failing = pick(true, [1.5], [1.3, 1.5, 1.8])
    return MadeUp(lambda t: BAD if t.g in failing and t.seed % 5 < 3 else GOOD, 2 * seeds, g=GS)


@case(checks.lower, "R-FORCE", ["FORCE"], over="baseline_mae")
def errors_in_other_units(true, seeds):
    """As they stand, the errors say the opposite."""
    own = pick(true, {"test_mae": 0.2, "baseline_mae": 4}, {"test_mae": 0.05, "baseline_mae": 0.1})
    rival = {"test_mae": 0.1, "baseline_mae": 1}
    return MadeUp(lambda t: rival if t.method == "FORCE" else own, seeds, method=PAIR)


@case(rforce.normal_but_for_a_tail, 0.25, 1)
def entries(true, seeds):
    scores = np.linspace(-4, 4, 161)
    quantiles = pick(true, np.where(scores < -3, -10, scores), scores)
    stored = {"scores": scores, "quantiles": quantiles, "other_quantiles": scores}
    return MadeUp(lambda t: GOOD, seeds, lambda t: stored)


@case(rforce.few_unstable_modes, "R-FORCE", "FORCE", 0.02)
@case(rforce.unstable_modes_grow, "FORCE")
@case(rforce.right_edge_stays, "R-FORCE", "FORCE")
def modes(true, seeds):
    """Both methods have few outside, so that alone cannot tell them apart."""

    def stored(t):
        steady = t.method == pick(true, *PAIR)
        count, edge = (round(10 / t.g), 0.1) if steady else (round(10 * t.g), t.g / 10)
        eigenvalues = np.where(np.arange(1000) < count, edge, -1 + 0j)
        return {"time": [0], "dt": 0.1, "jacobian": [eigenvalues]}

    return MadeUp(lambda t: GOOD, seeds, stored, method=PAIR, g=[1.0, 1.5, 1.8])


@case(rforce.modes_cross)
@case(rforce.still_before_training, 3)
def moving_modes(true, seeds):
    """If false, they move most before training, and then leave the disc never to come back."""
    cycle, leaving = [-0.1, 0.1, -0.1], [-0.1, 0.1, 0.1]
    edge = pick(true, [0.01, 0.02, 0.01, *cycle, *cycle], [*cycle, *cycle, *leaving])
    stored = {"phase": np.repeat([0, 1, 2], 3), "dt": 0.1, "jacobian": np.c_[edge, -np.ones(9)]}
    return MadeUp(lambda t: GOOD, seeds, lambda t: stored)


@case(rforce.units_follow_the_period, "R-FORCE", "FORCE", 5)
@case(full_force.follows_the_teacher, "R-FORCE", "FORCE")
def units(true, seeds):
    """If false, the rival's units do as well."""
    teacher = np.sin(2 * np.pi * TIME / 5 + np.arange(3))

    def stored(t):
        period = 5 if t.method == "R-FORCE" or true is False else 3.7
        rates = np.sin(2 * np.pi * TIME / period + np.arange(3))
        phase = np.repeat([1, 2], 300)
        return {"time": TIME[:, 0], "phase": phase, "rates": rates, "teacher_rates": teacher}

    return MadeUp(lambda t: GOOD, seeds, stored, method=PAIR, grid=["fresh"])


@case(spiking.closer_at_peaks, 0.05)
@case(spiking.quieter_where_flat, 0.5)
def song(true, seeds):
    """Between the flat half and the peaks, the errors are large and say the opposite."""
    target = np.linspace(0, 1, 200).reshape(50, 4)

    def stored(t):
        ahead = t.method == pick(true, *PAIR)
        between = (target > 0.5) & (target < 0.95)
        size = np.where(between, float(ahead), 0.01 if ahead else 0.02)
        return {"target": target, "output": target + size * [1, -1, 1, -1]}

    return MadeUp(lambda t: GOOD, seeds, stored, method=PAIR)


@case(composite.not_periodic, {})
def reservoir(true, seeds):
    stored = {"rates": STATES[pick(true, power_law.IRREGULAR, power_law.OSCILLATING)]}
    return MadeUp(lambda t: GOOD, seeds, lambda t: stored, method=["Composite FORCE"])


@case(full_force.matches_at_untrained_gaps, 0.5, hints=False)
def untrained_gaps(true, seeds):
    """Over all gaps, the accuracies would be 75% and 50%."""
    gap = np.array([0.05, 1.5, 1.6, 0.5, 0.6])
    stored = {"gap": gap, "mark": np.array(pick(true, [1, -1, 0, 1, 1], [1, 1, 0, -1, -1]))}
    return MadeUp(lambda t: GOOD, seeds, lambda t: stored, target__hints=[False])


@case(full_force.needs_fewer_units, {"network.noise": 1})
def fewer_units_only_in_noise(true, seeds):
    def error(t):
        is_ahead = (t.method == pick(true, *FULL)) == (t.noise == 1)
        return 1e-4 if is_ahead or t.size == 400 else BAD

    return MadeUp(error, seeds, method=FULL, size=[200, 400], network__noise=[0.1, 1])


@case(full_force.needs_fewer_units)
@case(full_force.degrades_gradually)
@case(full_force.degrades_gradually, [0.1, 1])
def sizes(true, seeds):
    def error(t):
        if t.method == pick(true, *FULL):
            return {100: 0.05, 200: 0.005, 400: 1e-4}[t.size]
        return 1e-4 if t.size == 400 else np.inf

    return MadeUp(error, seeds, method=FULL, size=[100, 200, 400], network__noise=[0.1, 1])


@case(full_force.training_does_not_rescue)
def lengths(true, seeds):
    def error(t):
        return BAD if t.train_episodes == 100 else pick(true, BAD, GOOD)

    return MadeUp(error, seeds, target__train_episodes=[100, 1000])


@case(full_force.training_does_not_rescue)
def lengths_that_help_without_solving(true, seeds):
    def error(t):
        return BAD if t.train_episodes == 100 else pick(true, 0.9 * BAD, 0.02)

    return MadeUp(error, seeds, target__train_episodes=[100, 1000])


@case(full_force.never_worsens_with_size, "FORCE", 1.1)
def noise_and_size(true, seeds):
    def error(t):
        return t.size / 1e3 if true is False and t.noise == 1 else 10 / t.size

    return MadeUp(error, seeds, size=[100, 200], network__noise=[0, 0.1, 1])


@case(full_force.stands_more_noise)
@case(full_force.worsens_with_size)
def noise(true, seeds):
    def error(t):
        force = pick(true, t.size / 1e3, 0.1 / t.size)
        return 1e-4 if not t.noise else force if t.method == "FORCE" else 0.02

    return MadeUp(error, seeds, method=FULL, size=[100, 200], network__noise=[0, 0.1])


@case(full_force.worsens_with_size)
def noise_that_learning_overcomes_at_one_level(true, seeds):
    def error(t):
        return pick(true, t.size / 1e3, 0.1 / t.size) if t.noise == 1 else (10 / t.size) ** 4

    return MadeUp(error, seeds, method=FULL, size=[100, 200], network__noise=[0, 0.1, 1])


@case(full_force.smaller_steps_with_noise)
def steps(true, seeds):
    def error(t):
        gradual = t.method == pick(true, *FULL)
        return 1e-4 if not t.noise else t.noise / 10 if gradual else 0.05

    return MadeUp(error, seeds, method=FULL, network__noise=[0, 0.01, 0.1, 1])


@case(full_force.smaller_eigenvalues)
def spectra(true, seeds):
    return MadeUp(
        lambda t: GOOD if t.method != "FORCE" or t.size == 400 else BAD,
        seeds,
        lambda t: {
            "eigenvalues": 1j * np.arange(1, 9) * (1 if t.method == pick(true, *FULL) else 2)
        },
        method=FULL,
        size=[300, 400],
    )


@case(full_force.hints_help, "correct")
@case(full_force.matches_published, "correct", 0.11, hints=False)
@case(full_force.matches_published, "correct", 0.8, hints=True, or_better=True)
@case(full_force.only_short_gaps)
def hints(true, seeds, size=1000):
    gap = np.linspace(0.1, 2.1, 50)
    return MadeUp(
        lambda t: {"correct": (0.85 if t.hints == bool(true) else 0.1) + t.seed / 1000},
        seeds,
        lambda t: {"gap": gap, "mark": (gap < (0.29 if true else 0.6)).astype(int)},
        target__hints=[False, True],
        size=[size],
    )


@case(full_force.hints_extrapolate)
@case(full_force.errs_at_long_gaps, 1.4)
def long_gaps(true, seeds):
    gap = np.linspace(0.1, 2.1, 50)

    def stored(t):
        correct = pick(true, gap < 1.8, gap > 1.8) if t["target.hints"] else gap < 1.5
        return {"gap": gap, "mark": correct.astype(int)}

    return MadeUp(lambda t: GOOD, seeds, stored, target__hints=[False, True])


@case(full_force.hints_keep_the_score)
def gain_at_the_trained_gaps(true, seeds):
    """Hints always raise the score at the other gaps too, if only by a smaller factor."""
    gap, episode = np.repeat([0.5, 1.5], 10), np.tile(np.arange(10), 2)

    def stored(t):
        correct = (10, pick(true, 9, 3)) if t["target.hints"] else (4, 2)
        mark = (episode < np.repeat(correct, 10)).astype(int)
        return {"gap": gap, "mark": mark, "extrapolating": gap > 0}

    return MadeUp(lambda t: GOOD, seeds, stored, target__hints=[False, True])


@case(full_force.hints_extrapolate, "accuracy")
def more_answers_with_hints(true, seeds):
    """Hints always give more correct responses, but may give many more wrong ones too."""

    def stored(t):
        counts = (10, pick(true, 1, 9), 1) if t["target.hints"] else (4, 1, 15)
        mark = np.repeat([1, -1, 0], counts)
        return {"gap": np.full(len(mark), 1.5), "mark": mark}

    return MadeUp(lambda t: GOOD, seeds, stored, target__hints=[False, True])


@case(full_force.falls_silent)
def silent_at_other_gaps(true, seeds):
    """Wrong answers at those gaps are not silence, and the networks with hints do not count."""
    gap = np.repeat([0.5, 1.5], 10)

    def stored(t):
        mark = np.where(gap < 1, 1, pick(true, 0, -1))
        mark[: 10 if t["target.hints"] else 1 + t.seed % 3] = 0
        return {"gap": gap, "mark": mark, "extrapolating": gap > 0}

    return MadeUp(lambda t: GOOD, seeds, stored, target__hints=[False, True])


@case(composite.beats, "Composite FORCE", "FORCE", "test_mse")
@case(composite.settles, "Composite FORCE")
@case(composite.settles, "FORCE", expected=False)
@case(composite.settles_sooner, "Composite FORCE", "FORCE", paths=True)
@case(composite.settles_sooner, "Composite FORCE", "FORCE")
def composite_ahead(true, seeds):
    methods, step = ["Composite FORCE", "FORCE"], np.arange(0, 6000, 500)

    def stored(t):
        norm = 1 + t.test_mae * step / 6000
        return {"step": step, "norm": norm, "paths": np.outer(norm, [0.6, -0.8])}

    return MadeUp(
        lambda t: GOOD if t.method == pick(true, *methods) else BAD,
        seeds,
        stored,
        grid=["main"],
        method=methods,
        size=[100],
        target__mode=["driven"],
    )


def plain_rls_matches_at(sizes, seeds):
    def error(t):
        return GOOD if t.method != "FORCE" or t.size in sizes else BAD

    return MadeUp(error, seeds, method=["Composite FORCE", "FORCE"], size=[100, 200, 500])


@case(composite.needs_more_units, {"size": 100}, {})
def matched_sooner(true, seeds):
    return plain_rls_matches_at(pick(true, [500], [200, 500]), seeds)


@case(composite.needs_more_units, {"size": 100}, {})
def never_matched(true, seeds):
    return plain_rls_matches_at(pick(true, [500], []), seeds)


@case(power_law.irregular, {"grid": "large"})
@case(power_law.regimes)
def activity(true, seeds):
    def stored(t):
        small = (power_law.OSCILLATING, power_law.AT_REST)[t.seed % 2]
        return {"state": STATES[small if t.grid == "small" or not true else power_law.IRREGULAR]}

    return MadeUp(lambda t: BAD, seeds, stored, grid=["large", "small"])


@case(power_law.blows_up_or_falls_silent)
def fates(true, seeds):
    fate = {"diagnosis": pick(true, "fell silent", "")}
    return MadeUp(lambda t: fate, seeds, grid=["supralinear"])


@case(power_law.error_falls)
@case(power_law.worse_at_one)
def powers(true, seeds):
    def error(t):
        return pick(true, np.inf if t.power == 1 else 1 - t.power, t.power if t.power < 1 else GOOD)

    return MadeUp(error, seeds, network__power=[0.1, 0.3, 0.5, 0.7, 0.9, 1.0])


@case(beyond.never_fails, 0.0038)
@case(beyond.beats_rforce, {"sines": 3})
@case(checks.lower, "Robust", ["R-FORCE"], {"grid": ["sines", "others"]}, 4, "seconds")
@case(checks.lower, "Structured", ["R-FORCE"], {"grid": "couplings"}, 1.5)
def ours_ahead(true, seeds):
    return MadeUp(
        lambda t: 0.02 if t.method == "R-FORCE" else pick(true, GOOD, 0.15),
        seeds,
        method=["R-FORCE", "Robust", "Structured"],
        grid=["sines", "couplings"],
    )


@case(beyond.lasts, {"narma": {"lorenz": 4}})
@case(beyond.learns_narma, 0.2)
def forecasts(true, seeds):
    scores = {"valid_lyapunov_times": pick(true, 9, 1), "test_nmse": pick(true, 0.01, 0.5)}
    return MadeUp(
        lambda t: scores | {"test_mae": 0, "failed": False},
        2 if true is None else seeds,
        method=["Auto"],
        grid=["narma"],
        target__system=["lorenz"],
    )


@case(beyond.fits_a_laptop, 1000, 300, 1000)
def large_network(true, seeds):
    scores = {
        "seconds": pick(true, 100, 400),
        "peak_memory_mb": 200,
        "test_mae": 0,
        "failed": False,
    }
    return MadeUp(lambda t: scores, 1, method=["Structured"], size=[500 if true is None else 1000])


@pytest.mark.parametrize("check", CASES, ids=lambda check: check.__name__)
def test_a_rule_gives_each_verdict(check):
    for judge in CASES[check]:
        assert verdicts(judge) == VERDICTS


IDENTITIES = [power_law.states_agree, power_law.refractory_limit, power_law.equally_accurate]


@pytest.mark.parametrize("check", IDENTITIES)
@pytest.mark.parametrize(("gap", "verdict"), [(1e-13, REPRODUCED), (0.1, NOT_REPRODUCED)])
def test_one_counterexample_refutes_an_identity(check, gap, verdict):
    def stored(t):
        gaps = np.array([0, 2, 1]) * (gap if t.seed == 3 else 1e-13)
        run = {"time": np.arange(5.0), "g": np.array([1, 0.1, 0.01]), "mse": 1 + gaps}
        course = np.outer(gaps, np.ones(5))
        return run | {"state_gap": course, "output": course[..., None]}

    assert check(MadeUp(lambda t: GOOD, 8, stored, grid=["rescaled", "rossler"])).verdict == verdict


def test_every_check_of_an_experiment_is_tried_here():
    catalog = Catalog()
    experiments = map(catalog.experiment, catalog.names("experiment"))
    named = {claim.check.function for experiment in experiments for claim in experiment.claims}
    tried = (*CASES, *IDENTITIES)
    assert named <= {f"{check.__module__}.{check.__name__}" for check in tried}


def judged_claims(papers):
    """Those of the papers' claims that get a verdict."""
    catalog = Catalog()
    for experiment in map(catalog.experiment, catalog.names("experiment")):
        for claim in experiment.claims if experiment.paper in papers else []:
            if not (claim.note or claim.not_testable):
                yield f"{experiment.paper} {claim.number}", claim


def test_every_verdict_says_when_its_rule_was_fixed():
    assert [name for name, claim in judged_claims(PAPERS) if not claim.rule_fixed] == []


def test_a_rule_that_looks_at_one_method_names_its_rival():
    one_sided = "most_learn most_fail one_learns one_fails works_only_between solves settles"
    one_sided += " matches_published only_short_gaps few_unstable_modes matches_at_untrained_gaps"
    one_sided += " follows_the_teacher units_follow_the_period never_worsens_with_size"
    one_sided += " follows_only_in_training"
    without = {
        name
        for name, claim in judged_claims(["rforce", "full_force", "composite"])
        if claim.check.function.rpartition(".")[2] in one_sided.split() and not claim.rival
    }
    # The first two hold for both methods, and the others are tried where only they may fail.
    running_free = {f"composite {number}" for number in ("4b", "6g", "6j", "7g")}
    assert without == {"full_force 1b", "rforce 1g", "rforce 1e", "rforce 1f", *running_free}


def test_a_first_look_awaits_a_rule_of_its_own_claim_on_seeds_that_it_never_saw():
    catalog = Catalog()
    for experiment in map(catalog.experiment, catalog.names("experiment")):
        for first in (claim for claim in experiment.claims if claim.awaits):
            confirmation = catalog.experiment(first.awaits)
            (later,) = (claim for claim in confirmation.claims if claim.number == first.number)
            assert (later.statement, later.rule_fixed) == (first.statement, "before")
            assert confirmation.scales["reference"].settings["seed"] >= 1000
            assert "seed" not in experiment.settings | experiment.scales["reference"].settings


@pytest.mark.parametrize("answering", [0, 10])
def test_a_network_that_never_answers_has_no_score_to_keep(answering):
    gap = np.array([0.5, 1.5])

    def stored(t):
        answers = t["target.hints"] or t.seed < answering
        return {"gap": gap, "mark": np.full(2, int(answers)), "extrapolating": gap > 0}

    results = MadeUp(lambda t: GOOD, 12, stored, target__hints=[False, True])
    found = full_force.hints_keep_the_score(results)
    assert found.verdict != REPRODUCED
    assert f"leaving out {12 - answering} with nothing to keep" in found.figures


def test_an_accuracy_is_shown_with_the_share_of_episodes_that_it_leaves_out():
    results = MadeUp(
        lambda t: {"accuracy": 0.7, "undetermined": 0.1 if t.hints else 0.95 - t.seed / 2},
        2,
        target__hints=[False, True],
        size=[1000],
    )
    found = full_force.matches_published(results, "accuracy", 0.71, hints=False)
    assert "70%, 70%, leaving out 95%, 45% of the episodes" in found.ours
    assert found.ours.startswith("so on 1 of 1 seeds")


def test_a_network_with_no_clear_response_is_not_listed_as_always_wrong():
    def scores(t):
        return {"accuracy": 0.7, "undetermined": 0.1} if t.seed else {"undetermined": 1}

    results = MadeUp(scores, 2, target__hints=[False], size=[1000])
    found = full_force.matches_published(results, "accuracy", 0.71, hints=False)
    assert "without hints: none, 70%" in found.ours


def test_a_gain_from_rank_n_is_not_that_of_a_smaller_target():
    def scores(t):
        size = 0.25 if t.method == "R-FORCE (RankN)" else 1
        return {
            "test_mae": size * (0.2 if t.method == "FORCE (RankN)" else 0.4),
            "baseline_mae": size,
        }

    methods = [*PAIR, *(f"{name} (RankN)" for name in PAIR)]
    results = MadeUp(scores, 12, method=methods, grid=["ranks"])
    assert rforce.gains_more_from_rank_n(results, "FORCE").verdict == NOT_REPRODUCED


@pytest.mark.parametrize(("odd", "seeds"), [({"undetermined": 1}, 5), ({"status": "diverged"}, 6)])
def test_no_clear_response_is_no_accuracy_but_a_diverged_trial_has_the_worst(odd, seeds):
    def scores(t):
        usual = {"accuracy": 0.9 if t.hints else 0.7, "undetermined": 0.1}
        return odd if t.hints and not t.seed else usual

    found = full_force.hints_help(MadeUp(scores, 6, target__hints=[False, True]), "accuracy")
    assert f"over {seeds} seeds" in found.ours
    assert ("leaving out 1" in found.ours) == (found.verdict == REPRODUCED) == (seeds == 5)


def test_extrapolation_counts_only_the_gaps_that_training_never_had():
    gap = np.array([0.05, 0.5, 0.6, 0.7, 1.5])
    marks = {False: [0, 1, 1, 1, -1], True: [1, 0, 0, 0, 0]}
    results = MadeUp(
        lambda t: GOOD,
        3,
        lambda t: {"gap": gap, "mark": np.array(marks[t["target.hints"]])},
        target__hints=[False, True],
    )
    assert full_force.hints_extrapolate(results).ours.startswith("0% without hints and 50% with")
    found = full_force.hints_extrapolate(results, "accuracy")
    assert found.ours.startswith("0% without hints and 100% with")


def test_a_slow_worsening_over_several_sizes_counts():
    def error(t):
        return 1.08 ** (t.size / 100)

    results = MadeUp(error, 100, size=[100, 200, 300, 400, 500], network__noise=[0, 1])
    assert full_force.never_worsens_with_size(results, "FORCE", 1.1).verdict == NOT_REPRODUCED


def test_published_shares_are_judged_at_the_papers_size_only():
    small = hints(True, 24, size=400)
    assert full_force.matches_published(small, "correct", 0.85, True).verdict == UNDECIDED
    assert full_force.only_short_gaps(small).verdict == UNDECIDED


def test_noise_is_compared_only_where_both_methods_learn_without_it():
    results = MadeUp(
        lambda t: BAD if t.method == "FORCE" else GOOD, 24, method=FULL, network__noise=[0, 0.1]
    )
    assert full_force.stands_more_noise(results).verdict == UNDECIDED


def test_the_figure_of_spectra_takes_the_first_seed_at_which_force_learned():
    def error(t):
        return GOOD if t.method != "FORCE" or (t.size == 400 and t.seed >= 2) else BAD

    pair, origin = first_learned_pair(MadeUp(error, 6, method=FULL, size=[300, 400]))
    assert pair[["size", "seed"]].to_numpy().tolist() == [[400, 2], [400, 2]]
    assert "6 at N = 300, 3 at N = 400" in origin


def test_a_diverged_trial_counts_as_no_correct_response():
    ran = {"correct": 0.6, "accuracy": 0.9, "test_nmse": 0.2}
    results = MadeUp(
        lambda t: ran if t.seed else {"status": "diverged"}, 6, target__hints=[False, True]
    )
    row = accuracy(results, {"Task": {"target": "sines", "published": [4, 91]}}).iloc[1]
    assert row.tolist() == ["Task", "yes", 6, "50 (0 to 60)", "90 (90 to 90)", 91, 0.2]


@pytest.mark.parametrize("scale", [1.0, 1e-10])
def test_regimes_are_told_apart_at_any_scale(scale):
    time = np.arange(3000)[:, None] * 0.1
    states = {
        power_law.IRREGULAR: Lorenz(speed=0.3)
        .signal(Timing(0.1), Streams(0))
        .block(0, 3000)
        .target,
        power_law.OSCILLATING: 2 + np.sin(time / 3.7 + [0, 1, 2]) ** 3,
        power_law.AT_REST: 2 + np.exp(-time / 10) * np.sin(time + np.arange(3)),
    }
    assert [power_law.regime(scale * state) for state in states.values()] == list(states)


@pytest.mark.parametrize("table", ["table1", "table2", "table3"])
def test_every_printed_figure_is_in_its_text(table):
    def figures(name):
        text = shared_file(f"papers/rforce-{name}.txt").read_text(encoding="utf-8")
        pairs = re.findall(r"([\d.]+) (?:±|\\pm) (\d+(?:\.\d+)?)", text)
        return {(float(value), float(interval)) for value, interval in pairs}

    later, arxiv = figures("journal"), figures("arxiv")
    experiment = yaml.safe_load((ROOT / f"conf/experiment/rforce_{table}.yaml").read_text("utf-8"))
    for entry in experiment["published"] + experiment["tables"][table]["also_printed"]:
        pair = round(100 * entry["value"], 6), round(100 * entry["ci"], 6)
        assert pair in (arxiv if "arXiv" in entry["source"] else later), entry


def test_hints_are_compared_on_the_seeds_that_ran_both_ways():
    results = hints(True, 6)
    trials = results.trials
    results.trials = trials[~trials["target.hints"] | (trials.seed < 4)]
    found = full_force.hints_help(results, "correct")
    assert found.verdict == REPRODUCED
    assert found.ours.endswith("a gain of 75 (75 to 75) points over 4 seeds")


def test_noise_is_compared_on_the_seeds_that_ran_with_both_methods():
    results = noise(True, 12)
    trials = results.trials
    results.trials = trials[trials.seed < 8]
    paired = full_force.stands_more_noise(results)
    results.trials = trials[(trials.method == "FORCE") | (trials.seed < 8)]
    assert paired.verdict == REPRODUCED
    assert full_force.stands_more_noise(results).ours == paired.ours
