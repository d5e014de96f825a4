"""How a function becomes a command."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar

import typer

from api.cli.language import reader, tr
from api.cli.options import Json
from api.cli.output import Answer, answer
from api.cli.usage import Command, Group, Section
from kenshin import Ledger

DEFAULT_DB = "kenshin.db"
Work: TypeAlias = Callable[..., Answer]
AnyWork = TypeVar("AnyWork", bound=Work)


class Settings(NamedTuple):
    db: str | None
    actor: str | None


def open_ledger(context: typer.Context) -> Ledger:
    """Closed when the command ends."""
    settings: Settings = context.obj
    return context.with_resource(Ledger(settings.db or DEFAULT_DB, actor=settings.actor))


class Commands(typer.Typer):
    """A command takes `ledger` and its options, prints for people, and returns its result.

    Each gets --json, which silences what is said to people and prints the result instead.
    """

    def __init__(self, section: Section | None = None, **settings: Any) -> None:
        super().__init__(cls=Group, **settings)
        self._section = section.name if section else None

    def add(self, en: str, ja: str, *, name: str | None = None) -> Callable[[AnyWork], AnyWork]:
        """The help's first sentence is its summary in the list of commands."""

        def register(work: AnyWork) -> AnyWork:
            named = name or work.__name__.replace("_", "-")
            self.command(named, cls=Command, help=tr(en, ja), rich_help_panel=self._section)(
                _callback(work)
            )
            return work

        return register

    def group(self, name: str, en: str, ja: str) -> "Commands":
        group = Commands(help=tr(en, ja), no_args_is_help=True)
        self.add_typer(group, name=name, rich_help_panel=self._section)
        return group

    def alone(self, work: AnyWork) -> AnyWork:
        """What a group does when none of its commands is named."""
        self.info.no_args_is_help = False
        self.callback(invoke_without_command=True)(_callback(work))
        return work


def _callback(work: Work) -> Callable[..., None]:
    wanted = inspect.signature(work).parameters

    def call(context: typer.Context, as_json: Json = False, **given: object) -> None:
        if context.invoked_subcommand:
            return
        given |= {"context": context, "as_json": as_json}
        if "ledger" in wanted:
            given["ledger"] = open_ledger(context)
        reader.is_program = as_json
        try:
            answer(work(**{name: given[name] for name in wanted}))
        finally:
            reader.is_program = False

    # Typer reads the options from the signature.
    context, as_json, _ = inspect.signature(call).parameters.values()
    own = {name: each for name, each in wanted.items() if name not in ("ledger", "context")}
    parameters = [context, *own.values(), *([] if "as_json" in own else [as_json])]
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    return call
