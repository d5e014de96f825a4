"""people: for when no administrator can sign in to do it in the console."""

import sys
from typing import Annotated

import typer

from api.cli.common import Json, open_ledger, print_json, print_table, say
from kenshin.results.people import Person, PersonRole

commands = typer.Typer(help="Who may sign in to the console.", no_args_is_help=True)
Name = Annotated[str, typer.Argument(help="The name that they sign in with.")]
Role = Annotated[PersonRole, typer.Option(help="Only an administrator manages people.")]


@commands.command("list")
def list_people(context: typer.Context, as_json: Json = False) -> None:
    """List the people, removed ones too."""
    everyone = open_ledger(context).access.people.everyone()
    if as_json:
        print_json(*everyone)
    else:
        rows = [(each.name, each.role, "removed" if each.removed_at else "") for each in everyone]
        print_table(("name", "role", ""), rows)


@commands.command()
def add(context: typer.Context, name: Name, role: Role, as_json: Json = False) -> None:
    """Add someone. The password is asked for, or read from standard input."""
    _tell(open_ledger(context).access.people.add(name, role, _password()), "Added", as_json)


@commands.command()
def password(context: typer.Context, name: Name, as_json: Json = False) -> None:
    """Give someone a new password, which signs them out everywhere."""
    person = open_ledger(context).access.people.set_password(name, _password())
    _tell(person, "Changed the password of", as_json)


@commands.command("role")
def set_role(context: typer.Context, name: Name, role: Role, as_json: Json = False) -> None:
    """Change someone's role."""
    _tell(open_ledger(context).access.people.set_role(name, role), "Changed the role of", as_json)


@commands.command()
def remove(context: typer.Context, name: Name, as_json: Json = False) -> None:
    """Shut someone out. The events that they recorded keep their name."""
    _tell(open_ledger(context).access.people.remove(name), "Removed", as_json)


def _password() -> str:
    """Never an argument, which the shell's history and other users would see."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def _tell(person: Person, done: str, as_json: bool) -> None:
    if as_json:
        print_json(person)
    else:
        say(f"{done} {person.name} ({person.role}).")
