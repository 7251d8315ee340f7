"""Build the manual's site in site/. A broken link, an unknown name or a failing notebook stops it.

The pages are gathered in build/manual/ as they lie in the repository, so that one link serves both.
"""

import html
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from latex2mathml.converter import convert
from nbconvert import MarkdownExporter
from nbconvert.preprocessors import ExecutePreprocessor

ROOT = Path(__file__).parents[1]
GATHERED, SITE = ROOT / "build" / "manual", ROOT / "site"
STYLE = ROOT / "docs" / "site.css"
PAGES = ("*.md", "docs/**/*.md", "outputs/published/*.md", "examples/*.ipynb")
_LINK = re.compile(r"\]\((?!\w+:)([^)#]+)")
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def gather(page: Path) -> None:
    """A page, and the files that it links to. A link to a notebook leads to the notebook's page."""
    text = run_notebook(page) if page.suffix == ".ipynb" else page.read_text("utf-8")
    for link in _LINK.findall(text):
        if (file := (page.parent / link).resolve()).is_file() and file.suffix != ".md":
            shutil.copy(file, place_of(file))
    text = text.replace(".ipynb)", ".md)")
    if page.suffix == ".ipynb":
        shutil.copy(page, place_of(page))
        text += f"\n\n[Download this notebook]({page.name})\n"
    place_of(page).with_suffix(".md").write_text(text, "utf-8")


def run_notebook(page: Path) -> str:
    """Return it as Markdown, with its outputs."""
    exporter = MarkdownExporter(preprocessors=[ExecutePreprocessor(enabled=True)])
    with page.open(encoding="utf-8") as file, tempfile.TemporaryDirectory() as folder:
        return exporter.from_file(file, {"metadata": {"path": folder}})[0]


def place_of(file: Path) -> Path:
    place = GATHERED / file.relative_to(ROOT)
    place.parent.mkdir(parents=True, exist_ok=True)
    return place


def as_mathml(equation: re.Match[str]) -> str:
    """Browsers draw MathML by themselves, with no script or font from another host."""
    return convert(
        html.unescape(equation[2]), display="block" if equation[1] == "div" else "inline"
    )


def main() -> None:
    shutil.rmtree(GATHERED, ignore_errors=True)
    for pattern in PAGES:
        for page in ROOT.glob(pattern):
            gather(page)
    shutil.copy(STYLE, place_of(STYLE))
    build = [sys.executable, "-m", "zensical", "build", "--clean", "--strict"]
    subprocess.run(build, cwd=ROOT, check=True)
    for page in SITE.rglob("*.html"):
        page.write_text(_EQUATION.sub(as_mathml, page.read_text("utf-8")), "utf-8")
    print("Read it with: python -m http.server --directory site")


if __name__ == "__main__":
    main()
