"""The public interface as plain data, so that a release's can be stored and compared with today's.

To record a release, run this file with that release installed: python tests/released/interface.py > COMMIT.json
"""

import inspect
import json

import click

import pwgc_core
from pwgc_core.cli import main


def parameters(function):
    """Each argument's name, kind and default, in order."""
    found = inspect.signature(function).parameters.values()
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)] for each in found
    ]


def functions():
    public = {name: getattr(pwgc_core, name) for name in pwgc_core.__all__}
    found = {name: value for name, value in public.items() if inspect.isfunction(value)}
    methods = {"Dataset": ("from_arrays", "describe"), "Result": ("pairs", "ranking", "explain", "to_networkx")}
    found |= {f"{owner}.{name}": getattr(public[owner], name) for owner, names in methods.items() for name in names}
    return {name: parameters(function) for name, function in found.items()}


def flags():
    """For each command and flag: its default, the number of values it takes, and its choices."""
    context = click.Context(main)
    return {
        f"{command} {flag}": [repr(about["default"]), about["nargs"], list(about["type"].get("choices", ()))]
        for command in main.list_commands(context)
        for about in (each.to_info_dict() for each in main.get_command(context, command).params)
        for flag in (*about["opts"], *about["secondary_opts"])
    }


if __name__ == "__main__":
    print(json.dumps({"names": pwgc_core.__all__, "functions": functions(), "flags": flags()}))
