"""The manual says what the product does."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from domain.catalogue import FACT_TYPES

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "README.ja.md",
        "docs/routine.md",
        "docs/corrections.md",
        "docs/invoices.md",
        "docs/review.md",
        "docs/closing.md",
    ],
)
def test_the_commands_shown_print_the_lines_shown(page, kenshin, capsys):
    shutil.copytree(ROOT / "examples/month", Path(), dirs_exist_ok=True)
    calls = re.split(r"^\$ kenshin ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]
    assert calls
    for call in calls:
        command, *shown = call.splitlines()
        outcome = kenshin(*shlex.split(command))
        assert outcome.status == 0, outcome.errors
        printed = iter(outcome.output.splitlines())
        for line in shown:
            assert line == "..." or line in printed, outcome.output  # In order: `in` consumes.

    for program in blocks(page, "python"):
        exec(program, {})
        assert capsys.readouterr().out.split() == program.rpartition("# ")[2].split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = read(page)
    links = [page.parent / link for link in re.findall(r"\]\((?!http|#)([^)#]+)", text)]
    named = re.findall(r"`((?:api|domain|kenshin|projections|tariffs|tests|docs)/[\w/.-]+)`", text)
    assert [path for path in [*links, *(ROOT / name for name in named)] if not path.exists()] == []


def test_every_type_of_fact_and_each_field_of_a_billing_fact_is_described():
    page = read("docs/facts.md")
    assert [topic for topic in FACT_TYPES if f"`{topic}`" not in page] == []
    billing = [kind for kind in FACT_TYPES.values() if kind.shelf in ("terms", "meter", "market")]
    fields = {field.alias or name for kind in billing for name, field in kind.model_fields.items()}
    assert fields - set(re.findall(r"\w+", page)) == set()
