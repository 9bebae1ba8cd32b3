"""The README and the manual show what really happens. Sphinx runs their code cells itself."""

import json
import re
import shlex
from pathlib import Path

import pytest

import qiskit_qura
from qiskit_qura import baselines, builders, plots
from qiskit_qura.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [page for page in PAGES if "_build" not in page.parts]
BLOCK = re.compile(r"^```(\S*)[^\n]*\n(.*?)^```", re.M | re.S)


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def run_console(session, capsys):
    for line, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", session, re.M):
        program, *arguments = shlex.split(line)
        if program == "cat":
            Path(*arguments).write_text(shown)
        else:
            assert (program, main(arguments)) == ("qura", int("error:" in shown))
            assert "".join(capsys.readouterr()) == shown


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"python", "console"} & dict(blocks(page)).keys()],
    ids=lambda page: page.name,
)
@pytest.mark.filterwarnings("error::qiskit_qura.PromiseWarning", "error::qiskit_qura.CostWarning")
def test_examples_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    found = blocks(page)
    for position, (language, code) in enumerate(found):
        if language == "console":
            run_console(code, capsys)
        elif language == "python":
            exec(compile(code, page.name, "exec"), {})
            assert found[position + 1] == ("text", capsys.readouterr().out)


def test_the_links_of_the_readme_lead_somewhere():
    links = re.findall(r"\]\((?!https?:)([^)#]+)", PAGES[0].read_text("utf-8"))
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []


def test_every_public_name_has_a_page():
    listed = set(re.findall(r"^   (\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M))
    modules = (qiskit_qura, builders, baselines, plots)
    assert listed == {name for module in modules for name in module.__all__} - {"builders"}


def test_the_manual_is_short():
    text = "\n".join(BLOCK.sub("", page.read_text("utf-8")) for page in PAGES)
    prose = re.sub(r"\$\$.*?\$\$|\]\([^)]*\)", " ", text, flags=re.S)
    words = [word for word in prose.split() if re.search(r"\w", word)]
    assert len(words) <= 15_000


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.ipynb")), ids=lambda p: p.name)
def test_a_notebook_is_saved_with_its_outputs(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    assert all(cell["execution_count"] for cell in cells if cell["cell_type"] == "code")
