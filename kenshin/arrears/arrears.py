"""`Ledger.arrears`: notices, the overdue list, call notes and pauses."""

from datetime import date as Date
from pathlib import Path

from domain.arrears import CallNote, CollectionPaused, NoticeSent
from domain.events import Event, current, of_type
from domain.people import with_details
from kenshin.arguments import checked, day_or_today, words
from kenshin.arrears import sent
from kenshin.arrears.chasing import Chase, notes_of, notice_view
from kenshin.arrears.letters import Letter, file_name
from kenshin.arrears.sheet import overdue_sheet
from kenshin.collecting.posting import AtDesk
from kenshin.errors import ConflictError
from kenshin.formats.pdf.writer import pdf_of
from kenshin.invoicing.files import write
from kenshin.results.arrears import NoteView, Notices, NoticeView, OverdueView, Pauses, PauseView
from kenshin.results.bank import LeftOut
from kenshin.store.dossiers import find_contract
from kenshin.store.log import Log, shelf
from tariffs.dates import ONE_DAY
from tariffs.fields import Day, Words
from tariffs.text import Text


class Arrears(AtDesk):
    # Notices

    def notices(
        self,
        date: Date | str | None = None,
        *,
        out: str | Path | None = None,
        dry_run: bool = False,
    ) -> Notices:
        """Records the reminders and notices of termination that are due, each once.

        With a folder, it writes their PDFs there first, and records nothing if it cannot.
        """
        day = day_or_today(date)
        result = Notices(date=day, dry_run=dry_run, items=[], left_out=[], warnings=[])
        made: list[NoticeSent] = []
        with self._store.read() if dry_run else self._store.write() as log:
            office = log.read([shelf("", "office")])
            chase = Chase(log, self._store.market(log), day)
            for debtor, found in chase.notices():
                if isinstance(found, LeftOut):
                    result.left_out.append(found)
                    continue
                letter = Letter(found, debtor, office)
                document, view = letter.document(), notice_view(found, letter.site.name)
                if out is not None and not dry_run:
                    write(path := Path(out) / file_name(found), [pdf_of(document)])
                    view.file = str(path)
                result.warnings += (each.about(debtor.id) for each in document.warnings)
                result.items.append(view)
                made.append(found)
            result.warnings += chase.warnings
            if not dry_run:
                self._clerk(log).enter(*made)
        return result

    def sent(self, contract: str | None = None, date: Date | str | None = None) -> list[NoticeView]:
        """The notices on record, oldest first."""
        day = checked("date", Day | None, date)
        with self._store.read() as log:
            return sent.views(log, sent.on_record(log, _if_named(log, contract), day))

    def letters(self, date: Date | str, contract: str | None = None) -> bytes:
        """A day's notices as they were written, in one PDF for the printer."""
        day = checked("date", Day, date)
        with self._store.read() as log:
            return sent.letters(self._store, log, _if_named(log, contract), day)

    def withdraw(self, contract: str, date: Date | str, *, reason: str) -> list[NoticeView]:
        """Retracts a notice that did not go out, or should not have. It can then be due again."""
        day, reason = checked("date", Day, date), checked("reason", Words, reason)
        with self._store.write() as log:
            if not (found := sent.on_record(log, find_contract(log, contract), day)):
                raise sent.none_sent(contract, day)
            self._clerk(log, reason).retract(*(each.body for each in found))
            return sent.views(log, found)

    # The overdue list

    def overdue(self, date: Date | str | None = None) -> list[OverdueView]:
        """Who to call, the longest overdue first, with what has been done so far."""
        day = day_or_today(date)
        with self._store.read() as log:
            return Chase(log, self._store.market(log), day).listed()

    def overdue_sheet(self, date: Date | str | None = None) -> bytes:
        """The same list as CSV for Excel, in Japanese."""
        return overdue_sheet(self.overdue(date))

    # Call notes

    def note(
        self,
        contract: str,
        text: str,
        *,
        date: Date | str | None = None,
        promised_date: Date | str | None = None,
    ) -> NoteView:
        """Adds a note of a call. Its text is personal, and is erased with the customer's name."""
        day, text = day_or_today(date), " ".join(str(text).split())
        promised = checked("promised_date", Day | None, promised_date)
        with self._store.write() as log:
            contract = find_contract(log, contract)
            ever = of_type(log.read([shelf(contract, "person")]), CallNote)
            number = 1 + max((e.body.number for e in ever if e.body.date == day), default=0)
            given = {"date": day, "number": number, "note": text, "promised_date": promised}
            note = checked("text", CallNote, {"contract": contract, **given})
            self._clerk(log).enter(note)
        return NoteView(**dict(note), by=self._actor)

    def notes(self, contract: str) -> list[NoteView]:
        """Oldest first."""
        with self._store.read() as log:
            return notes_of(_details(log, find_contract(log, contract)))

    # Pauses

    def pause(
        self,
        contract: str,
        *,
        date: Date | str | None = None,
        until: Date | str | None = None,
        reason: str | None = None,
    ) -> Pauses:
        """Stops debits, card requests and notices from a day, through `until` or for good."""
        days = {"date": day_or_today(date), "until": checked("until", Day | None, until)}
        contract, reason = self.pauses(contract).contract, words("reason", reason)
        fact = {"type": CollectionPaused.topic, "contract": contract, "reason": reason, **days}
        warnings = self._record([fact]).warnings
        return self.pauses(contract).model_copy(update={"warnings": warnings})

    def resume(self, contract: str, *, date: Date | str | None = None) -> Pauses:
        """Ends the pause that covers a day, so that collecting goes on from that day."""
        day = day_or_today(date)
        with self._store.write() as log:
            contract = find_contract(log, contract)
            clerk = self._clerk(log, "回収の再開")
            pauses = (event.body for event in of_type(_details(log, contract), CollectionPaused))
            if not (covering := [each for each in pauses if each.covers(day)]):
                raise ConflictError(
                    Text(
                        f"Collection from {contract} is not paused on {day}.",
                        f"契約 {contract} の回収は {day} 時点で停止されていません。",
                    )
                )
            for each in covering:
                if each.date == day:
                    clerk.retract(each)
                else:
                    clerk.enter(each.model_copy(update={"until": day - ONE_DAY}))
        return self.pauses(contract)

    def pauses(self, contract: str) -> Pauses:
        with self._store.read() as log:
            contract = find_contract(log, contract)
            found = of_type(_details(log, contract), CollectionPaused)
        items = [PauseView(date=each.body.date, until=each.body.until) for each in found]
        return Pauses(contract=contract, items=items)


def _if_named(log: Log, contract: str | None) -> str | None:
    return None if contract is None else find_contract(log, contract)


def _details(log: Log, contract: str) -> list[Event[object]]:
    return current(with_details(log.read([shelf(contract, "person")])), log.position)
