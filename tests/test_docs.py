"""The manual's examples run, its links lead somewhere, and the generated reference is current."""

import pkgutil
import re
import shutil

import numpy as np
import pytest

import rforce
import write_reference
from rforce.config.catalog import Catalog
from run_examples import blocks_in, run_page
from running import PLUGINS, TINY, compute
from support import ROOT

PAGES = [
    page
    for pattern in ("*.md", "docs/**/*.md", "outputs/published/*.md")
    for page in sorted(ROOT.glob(pattern))
]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def wording(output):
    """Without the numbers, which differ between processors, and without the layout."""
    return " ".join(re.sub(r"-?\d+([.,]\d+)*(e[-+]\d+)?", "#", output).replace("─", " ").split())


def block_with(words, page):
    (found,) = (code for _, code in blocks_in(ROOT / page, "python|yaml") if words in code)
    return found


@each(PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_configuration_reference_is_current():
    written = (ROOT / "docs/configuration.md").read_text("utf-8")
    assert written == write_reference.configuration(), "run scripts/write_reference.py"


@each(PAGES)
def test_the_names_in_the_text_exist(page):
    for name in re.findall(r"`(rforce(?:\.\w+)+)[`(]", page.read_text("utf-8")):
        pkgutil.resolve_name(name)


@each([page for page in PAGES if page.name != "CHANGELOG.md"])
def test_the_keys_and_options_in_the_text_exist(page):
    """This covers the commands that cannot run here, too."""
    reference, text = (path.read_text("utf-8") for path in (ROOT / "docs/configuration.md", page))
    groups = "network|initializer|learner|target|executor"
    for key in re.findall(rf"(?<=[` '\"])(?:{groups}|duration|test|forecast)\.\w+(?==)", text):
        assert f"| `{key}` |" in reference
    catalog, text = Catalog(PLUGINS), re.sub(r"np\.savez\(.*", "", text)  # whose keys are arrays
    for group, names in re.findall(rf"(?<=[` '\"])({groups}|experiment)=\[?([a-z][\w,]*\w)", text):
        assert set(names.split(",")) <= set(catalog.names(group))


def test_the_example_learner_gives_the_numbers_of_force(tmp_path):
    folder = tmp_path / "mine"
    (folder / "learner").mkdir(parents=True)
    (folder / "my_force.py").write_text(block_with("class MyForce", "docs/extending.md"), "utf-8")
    (folder / "learner/my_force.yaml").write_text("_target_: my_force.MyForce\n")
    settings = (*TINY, "network.precision=float64", "learner.alpha=0.3", "target=lorenz")
    trials = compute(f"plugins={folder}", "learner=[force,my_force]", *settings).trials
    assert list(trials.learner) == ["force", "my_force"]
    ours, theirs = trials[["train_mae", "test_mae"]].to_numpy()
    np.testing.assert_allclose(theirs, ours, rtol=1e-8)


@pytest.mark.slow
def test_the_example_experiment_takes_the_example_claim_and_probes(tmp_path):
    folder = shutil.copytree(PLUGINS, tmp_path / "mine")
    with (folder / "experiment/my_comparison.yaml").open("a", encoding="utf-8") as file:
        file.write(block_with("claims:", "docs/extending.md"))
    overrides = ("experiment=my_comparison", "scale=quick", "workers=1")
    tables = rforce.run(f"plugins={folder}", *overrides, f"hydra.run.dir={tmp_path / 'out'}")
    assert set(tables.trials.status) == {"ok"}
    assert {"lyapunov", "kick_recovery"} <= set(tables.trials)
    assert tables.claims.ours[0].startswith("against R-FORCE, a ratio of")


@pytest.mark.slow
@each([page for page in PAGES if blocks_in(page, "console|python")])
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A tutorial gets no file of the repository, since an installed package has none."""
    monkeypatch.chdir(tmp_path)
    if not page.name.startswith("tutorial"):
        shutil.copytree(ROOT / "examples", "examples")
    for printed, quoted in run_page(page):
        for piece in re.split(r"\.\.\.|…", quoted):
            assert wording(piece) in wording(printed)
