"""An office's own names in an import: plans and options as customers know them, and its headers."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

from pydantic import ValidationError

from domain.events import current, of_type
from domain.facts import Fact
from domain.office_headers import HeaderNamed
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.facts.tariff_file import packaged_files, packaged_tariff
from kenshin.formats.office import IGNORED, Names, Office
from kenshin.formats.spelling import key_of
from kenshin.store.log import shelf
from kenshin.store.store import Store
from kenshin.validation import shown, unknown
from tariffs.areas import AREA_NAMES
from tariffs.model import Tariff
from tariffs.text import Text

_AREA_OF_POINT = {f"{number:02}": area for number, area in enumerate(AREA_NAMES, 1)}


def office_of(store: Store) -> Office:
    return Office(partial(_recorded, store))


def _recorded(store: Store) -> list[Fact]:
    if not store.exists():
        return []
    with store.read() as log:
        events = [*store.market(log).history, *log.read([shelf("", "office")])]
        return [event.body for event in of_type(current(events, log.position), Fact)]


def in_our_names(entries: Iterable[Entry], findings: Findings) -> Iterator[Entry]:
    """With ids for plans and options. A tariff or a header that passes serves those after it."""
    waiting = []  # For a tariff that may come later in the import.
    for entry in entries:
        values = entry.values
        topic = values.get("type")
        if topic == "tariff":
            with suppress(ValidationError):  # It is refused further on.
                findings.office.names.learn_tariff(Tariff.model_validate(values.get("content")))
        elif topic == HeaderNamed.topic:
            if not _learn_header(entry, findings):
                continue
        elif ("plan" in values or "options" in values) and not _renamed(values, findings):
            waiting.append(entry)
            continue
        yield entry
    told: set[str] = set()
    for entry in waiting:
        if _renamed(entry.values, findings) or _on_a_packaged_plan(entry, findings, told):
            yield entry


def _learn_header(entry: Entry, findings: Findings) -> bool:
    from kenshin.formats.facts.headers import is_known, known_names  # Slow to load.

    header, means = entry.values.get("header"), entry.values.get("means")
    if not isinstance(header, str):
        return True
    names = findings.office.names
    if entry.values.get("retracted"):
        names.headers.pop(key_of(header), None)
    elif isinstance(means, str):
        if not (is_known(means) or key_of(means) in (*IGNORED, *names.bands)):
            why = unknown(means, known_names(), Text("field", "項目"))
            if "expected one of" in why.en:  # Far too many to list.
                why = Text(
                    f"{shown(means)} is no field; give one as `kenshin template TYPE` names it,"
                    " or `ignore`",
                    f"{shown(means)} という項目はありません。ひな形の見出しか「無視」を入力してください",
                )
            findings.problems.add(entry.place, "means", why)
            return False
        names.learn_header(header, means)
    return True


def _is_a_name(plan: object) -> bool:
    return isinstance(plan, str) and not ("/" in plan and plan.isascii())


def _renamed(values: dict[str, Any], findings: Findings) -> bool:
    """False if its plan has a name that does not tell one of the office's own."""
    if isinstance(options := values.get("options"), list):
        values["options"] = [_option(option, findings.office.names) for option in options]
    if not _is_a_name(values.get("plan")) or values["plan"] in findings.office.names.areas:
        return True
    found = _plans(values, findings.office.names)
    if len(found) == 1:
        values["plan"] = found[0]
    return len(found) == 1


def _option(name: object, names: Names) -> object:
    found = names.options.get(key_of(name), ()) if isinstance(name, str) else ()
    return min(found) if len(found) == 1 else name


def _plans(values: dict[str, Any], names: Names) -> list[str]:
    """One name may serve in several areas, and the supply point then says which."""
    found = sorted(names.plans.get(key_of(values["plan"]), ()))
    area = _AREA_OF_POINT.get(str(values.get("supply_point"))[:2])
    return [plan for plan in found if names.areas[plan] == area] or found


@cache
def _packaged() -> Names:
    names = Names()
    for tariff in packaged_files():
        names.learn_tariff(packaged_tariff(tariff).content)
    return names


def _on_a_packaged_plan(entry: Entry, findings: Findings, told: set[str]) -> bool:
    """Otherwise refuses it."""
    values, names = entry.values, findings.office.names
    name = values["plan"]
    found = _plans(values, names) or _plans(values, _packaged())
    if len(found) == 1:
        values["plan"] = found[0]
        if name not in told:
            told.add(name)
            findings.warnings.append(
                Text(
                    f"{entry.place}: took {shown(name)} for the packaged plan {found[0]}",
                    f"{entry.place}: {shown(name)} は同梱の料金プラン {found[0]} として読み込みました",
                )
            )
        return True
    if found:
        why = Text(
            f"{shown(name)} is the name of {' and '.join(found)}; give one of those ids",
            f"{shown(name)} は {'、'.join(found)} に共通の名前です。いずれかのIDを入力してください",
        )
    else:
        offered = ", ".join((names.titles or _packaged().titles)[:20])
        why = Text(
            f"no plan is named {shown(name)}; give an id such as ft-hokuriku/b, as `kenshin plans`"
            f" lists them, or a name: {offered}",
            f"{shown(name)} という料金プランはありません。候補: {offered}",
        )
    header = (entry.headers or {}).get("plan", "plan")
    findings.problems.add(entry.place, header if header == "plan" else f"{header} (plan)", why)
    named = map(values.get, ("contract", "supply_point"))
    findings.refused_contracts.update(each for each in named if isinstance(each, str))
    return False
