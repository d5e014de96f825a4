"""The manual says what the product does."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from domain.catalogue import FACT_TYPES

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL)


def each_page(pages):
    return pytest.mark.parametrize("page", list(pages), ids=lambda page: page.name)


@each_page(page for page in PAGES if blocks(page, "console"))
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


def test_every_other_command_and_option_that_is_named_exists(kenshin):
    named = set()
    for page in PAGES:
        named |= set(re.findall(r"`kenshin ([^`]+)`", read(page)))
        named |= set(re.findall(r"\bkenshin ([^#&)\n]+)", "".join(blocks(page, "sh"))))
    assert len(named) > 50
    assert [each for each in sorted(named) if kenshin(*shlex.split(each), "--help").status] == []


@each_page(page for page in PAGES if blocks(page, "json"))
def test_the_facts_shown_are_valid(page):
    lines = "".join(blocks(page, "json")).splitlines()
    for fact in [json.loads(line) for line in lines if re.match(r'{"type": "\w+".*}$', line)]:
        FACT_TYPES[fact.pop("type")].model_validate(fact)


@each_page(PAGES)
def test_links_to_sections_lead_to_a_heading(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.+)", read(target), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]

    links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", read(page))
    assert [
        (to, at) for to, at in links if at not in anchors(page.parent / (to or page.name))
    ] == []


@each_page(PAGES)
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
