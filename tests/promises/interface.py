"""The public interface as lines of text. Run this module to add what is new to interface.txt."""

import dataclasses
import inspect
import pkgutil
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import BaseModel
from typer.main import get_command

import kenshin
import kenshin.results
from api.cli.app import assembled
from api.http.app import create_app
from domain.catalogue import FACT_TYPES
from kenshin.following import LedgerApplication, LedgerEvent

RELEASED = Path(__file__).with_name("interface.txt")


def methods(name, thing):
    for member, value in inspect.getmembers(type(thing)):
        if isinstance(value, property) and not member.startswith("_"):
            yield f"python {name}.{member}"
            if not isinstance(part := getattr(thing, member), int):
                yield from methods(f"{name}.{member}", part)
        elif inspect.isfunction(value) and (member == "__init__" or not member.startswith("_")):
            if member == "__init__" and name != "Ledger":
                continue
            parameters = list(inspect.signature(value).parameters.values())[1:]
            required = [each.name for each in parameters if each.default is each.empty]
            yield f"python {name}.{member} requires ({', '.join(required)})"
            for position, each in enumerate(parameters):
                place = "by name" if each.kind is each.KEYWORD_ONLY else f"at {position}"
                yield f"python {name}.{member} takes {each.name} {place}"


def commands(name, command):
    required = [each.name for each in command.params if each.required]
    yield f"command {name} requires ({', '.join(required)})"
    for parameter in command.params:
        yield from (f"command {name} takes {flag}" for flag in parameter.opts)
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {child}", subcommand)


def _unqualified(schema):
    """pydantic tells two schemas of one name apart by their modules, which are internal."""
    return schema.rpartition("__")[2]


def routes(schema):
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            yield f"route {method.upper()} {path}"
            for each in operation.get("parameters", ()):
                yield f"route {method.upper()} {path} takes {each['name']}"
    for name, model in schema["components"]["schemas"].items():
        yield from (f"json {_unqualified(name)}.{field}" for field in model.get("properties", ()))


def results():
    for module in pkgutil.iter_modules(kenshin.results.__path__, "kenshin.results."):
        for name, model in vars(import_module(module.name)).items():
            if (
                inspect.isclass(model)
                and issubclass(model, BaseModel)
                and model.__module__ == module.name
            ):
                yield from (f"python {name}.{field}" for field in model.model_fields)
                fields = model.model_json_schema(mode="serialization").get("properties", ())
                yield from (f"json {name}.{field}" for field in fields)


def facts():
    for topic, kind in FACT_TYPES.items():
        fields = {field.alias or name: field for name, field in kind.model_fields.items()}
        required = [name for name, field in fields.items() if field.is_required()]
        yield f"fact {topic} requires ({', '.join(required)})"
        yield from (f"fact {topic} takes {name}" for name in fields)


def today():
    with TemporaryDirectory() as folder, kenshin.Ledger(Path(folder) / "l.db") as ledger:
        ledger.create()
        return {
            *(f"python kenshin.{name}" for name in kenshin.__all__),
            *methods("Ledger", ledger),
            *(
                f"python kenshin.following.LedgerEvent.{each.name}"
                for each in dataclasses.fields(LedgerEvent)
            ),
            f"python kenshin.following.{LedgerApplication.name}",
            *commands("kenshin", get_command(assembled())),
            *routes(create_app(ledger).openapi()),
            *results(),
            *facts(),
        }


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("\n".join([*sorted(released() | today()), ""]), encoding="utf-8")
