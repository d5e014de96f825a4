"""Which contract a fact belongs to, when it names one by its id or by its supply point."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from domain.facts import SUPPLY_POINT
from domain.money import Movement
from domain.terms import ContractStarted
from kenshin.batching import batches
from kenshin.errors import Problems
from kenshin.recording.incoming import Incoming
from kenshin.store.database import Transaction
from tariffs.text import Text


class Directory:
    """The contracts that an import can refer to: the ledger's, and its own."""

    def __init__(self, tx: Transaction, incoming: list[Incoming], refused: set[str]) -> None:
        """`refused` are contracts whose start was: their other facts are not blamed for that."""
        self._tx = tx
        starts = [e.fact for e in incoming if type(e.fact) is ContractStarted and not e.retracted]
        names = {each.fact.owner for each in incoming} | {
            start.paired_with or "" for start in starts
        }
        self.recorded = self._recorded(names) | {""}  # A fact of no contract is no stranger.
        self.known = self.recorded | refused | {start.contract for start in starts}
        points = {name for name in names - self.known if SUPPLY_POINT.fullmatch(name)}
        points |= {each.supply_point for each in incoming if each.supply_point}
        self._starts: dict[str, dict[str, str]] = defaultdict(dict)  # By supply point, contract.
        sql = "SELECT supply_point, contract, start_date FROM contracts WHERE supply_point IN ?"
        for batch in batches(points, 10_000):
            for point, contract, start_date in tx.query(sql, batch):
                self._starts[point][contract] = start_date
                self.recorded.add(contract)
                self.known.add(contract)
        for start in starts:
            if start.supply_point in points:
                self._starts[start.supply_point][start.contract] = str(start.start_date)

    def _recorded(self, names: Iterable[str]) -> set[str]:
        sql = "SELECT contract FROM contracts WHERE contract IN ?"
        return {
            row[0] for batch in batches(sorted(names), 10_000) for row in self._tx.query(sql, batch)
        }

    def at(self, point: str, day: date | None, *, ending: bool = False) -> str | None:
        """The contract last started at a supply point by a day. Without a day, the only one."""
        starts = sorted(
            (start, contract) for contract, start in self._starts.get(point, {}).items()
        )
        if day is None or not starts:
            return starts[0][1] if len(starts) == 1 else None
        begun = [c for start, c in starts if start < str(day) or (start == str(day) and not ending)]
        return begun[-1] if begun else starts[0][1]

    def resolve(self, each: Incoming, problems: Problems) -> None:
        """Puts the contract in place of a supply point that stands for it."""
        fact = each.fact
        if type(fact) is ContractStarted:
            lighting = None if each.retracted else fact.paired_with
            if (
                lighting
                and lighting not in self.known
                and (found := self.at(lighting, fact.start_date))
            ):
                each.fact = fact.model_copy(update={"paired_with": found})
        elif fact.owner in self.known:
            point = each.supply_point
            if point and point != fact.owner and fact.owner not in self._starts.get(point, {}):
                why = Text(
                    f"{point} is not the supply point of contract {fact.owner}; correct one of them",
                    f"{point} は契約 {fact.owner} の供給地点ではありません。どちらかを訂正してください",
                )
                each.refuse(problems, "supply_point", why)
        else:
            self.name_contract(each)

    def changes_hands(self, name: str) -> bool:
        """Whether a name is a supply point whose contract depends on the day."""
        return name not in self.known and len(self._starts.get(name, ())) > 1

    def name_contract(self, each: Incoming) -> None:
        fact = each.fact
        if fact.owner in self._starts and fact.owner not in self.known:
            day = fact.__dict__.get(fact.dated_by or "")
            if found := self.at(fact.owner, day, ending=fact.topic == "contract_terminated"):
                each.fact = fact.model_copy(update={"contract": found})

    def refuse_strangers(self, accepted: list[Incoming], problems: Problems) -> None:
        """Facts of unknown contracts, and new contracts that look like old ones without their zeros."""
        strangers = [
            each
            for each in accepted
            if each.fact.owner not in self.recorded
            and (each.edition is not None or not each.retracted)
        ]
        # A contract that was withdrawn keeps its account, so that its money can be returned.
        moving = sorted({each.fact.owner for each in strangers if isinstance(each.fact, Movement)})
        sql = "SELECT DISTINCT contract FROM account_items WHERE contract IN ?"
        kept = {row[0] for batch in batches(moving, 10_000) for row in self._tx.query(sql, batch)}
        strangers = [
            e for e in strangers if not (e.fact.owner in kept and isinstance(e.fact, Movement))
        ]
        padded = (
            self._with_leading_zeros() if any(e.fact.owner.isdigit() for e in strangers) else {}
        )
        for each in strangers:
            name = each.fact.owner
            meant = padded.get(name.lstrip("0"), name)
            if meant != name and (
                name not in self.known or (each.headers and len(meant) > len(name))
            ):
                why = Text(
                    f"{name} looks like contract {meant} without its leading zeros, which Excel"
                    " drops; format the column as text and enter it again",
                    f"{name} は契約 {meant} の先頭の0が Excel で消えたものと思われます。"
                    "列の書式を文字列にして入力し直してください",
                )
            elif name in self.known:
                continue
            elif name in self._starts:
                why = Text(
                    f"supply point {name} has had several contracts; name the contract",
                    f"供給地点 {name} には複数の契約があります。契約番号で指定してください",
                )
            else:
                why = Text(
                    f"unknown contract {name!r}; check it, or import its contract_started too",
                    f"契約 {name} は記録されていません。番号を確認するか、契約開始を取り込んでください",
                )
            each.refuse(problems, "contract", why)

    def _with_leading_zeros(self) -> dict[str, str]:
        rows = self._tx.query(
            "SELECT contract FROM contracts WHERE contract >= '0' AND contract < '1'"
        )
        names = [*(name for name in self.known if name.startswith("0")), *(row[0] for row in rows)]
        return {name.lstrip("0"): name for name in names if name.isdigit()}
