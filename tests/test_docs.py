"""The examples in the README and the docs are run, and must print what they show."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def pages_with(kind):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, kind)], ids=lambda p: p.name
    )


@pages_with("console")
def test_shell_examples_print_what_they_show(netcon, page):
    """`$ cat FILE` makes the file. `$ netcon` alone is a dialogue. `...` stands for any text."""
    Path("docs").symlink_to(ROOT / "docs")
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "cat":
            Path(arguments[0]).write_text(shown, encoding="utf-8")
            continue
        typed = "".join(re.findall(r"^(?:!|\? )(.*\n)", shown, re.MULTILINE))
        run = netcon(*arguments, typed=typed)
        pattern = ".*".join(map(re.escape, re.split(r"^\.\.\.\n|…", shown, flags=re.MULTILINE)))
        assert re.fullmatch(pattern, run.err + run.out, re.DOTALL), f"{command}\n{run.err}{run.out}"


def test_each_question_is_answered_by_its_command(netcon):
    Path("docs").symlink_to(ROOT / "docs")
    lines = re.findall(r"`netcon (.*?)`", (ROOT / "docs/questions.md").read_text(encoding="utf-8"))
    assert len(lines) > 10
    assert [line for line in lines if netcon(*line.split()).status] == []


@pages_with("pycon")
def test_python_examples_print_what_they_show(page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert results.attempted
    assert not results.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_to_their_headings(page):
    def anchors(file):
        headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        file = page.parent / name if name else page
        assert file.exists(), name
        assert not anchor or anchor in anchors(file), f"{name}#{anchor}"
