"""Guess what a command line that was refused should have been. The guess is only shown, never run."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

import click

LISTS = ("variables", "order", "input_order")  # options whose items people part with spaces
WRITTEN = ("output", "report", "abbreviate")  # options that name a file to write
# What other programs call our flags, and their values.
FLAGS = {"--format": "--to", "--lang": "--to", "--language": "--to", "--timeout": "--cell-timeout", "--var": "-v"}
FLAGS |= {"--workers": "-j", "--threads": "-j", "--cores": "-j", "--memory": "--max-memory", "--out": "-o"}
VALUES = {"c++": "cpp", "cxx": "cpp", "f90": "fortran", "py": "python", "numpy": "python", "tex": "latex"}
VALUES |= {"mma": "mathematica", "m": "mathematica", "wl": "mathematica", "wolfram": "mathematica", "txt": "plain"}
COMMANDS = {"apart": "decompose", "verify": "check", "simplify": "shrink", "info": "inspect"}
ITEM = re.compile(r"[\w\\$`^.,\[\](){}+*-]+")
FILE_NAME = re.compile(r".*\.(?:m|wl|h|txt|json|tables|inc|frm|gz|xz|bz2)")


def corrected(words: list[str], commands: Mapping[str, click.Command]) -> str | None:
    """The command with its typing mistakes mended; None if none is seen."""
    if words[:1] == ["help"]:
        return shlex.join(["linapart", *words[1:2], "--help"])
    name, rest = _command([re.sub("^[\u2013\u2212]{2}|^\u2014", "--", word) for word in words], commands)
    if name is None:
        return None
    line = _Typed(commands[name], rest)
    if name in ("decompose", "shrink") and line.is_code(commands["codegen"]):
        name, line = "codegen", _Typed(commands["codegen"], rest)
    expression = line.take_expression()
    mended = [name, *line.mended()]
    if mended == words or not _would_run(commands[name], mended[1:], words):
        return None
    piped = f"echo {shlex.quote(expression)} | " if expression else ""
    return piped + shlex.join(["linapart", *mended])


def _would_run(command: click.Command, words: list[str], typed: list[str]) -> bool:
    """Whether the options are valid and the inputs there, and no file would be replaced that the user did not offer."""
    if "--help" in words or "-h" in words:
        return True
    try:
        values = command.make_context(command.name, list(words)).params
    except click.ClickException:
        return False
    arguments = (values[parameter.name] for parameter in command.params if isinstance(parameter, click.Argument))
    inputs = [path for value in arguments for path in (value if isinstance(value, tuple) else [value]) if path != "-"]
    if not all(map(os.path.exists, inputs)):
        return False
    if "inputs" in values and not values["output"] and (len(inputs) > 1 or any(map(os.path.isdir, inputs))):
        return False
    for option in (parameter for parameter in command.params if parameter.name in WRITTEN):
        path = values[option.name]
        if not path or not os.path.exists(path):
            continue
        is_input = any(os.path.samefile(path, other) for other in inputs)
        was_given = any(word.partition("=")[0] in option.opts for word in typed)
        if is_input or not (was_given or (os.path.isdir(path) and not os.listdir(path))):
            return False
    return True


def _command(words: list[str], commands: Mapping[str, click.Command]) -> tuple[str | None, list[str]]:
    for position, word in enumerate(words):
        if word in commands and not (position and os.path.exists(word)):
            return word, words[:position] + words[position + 1 :]
    if not words:
        return None, []
    if not os.path.exists(words[0]) and (name := _closest(words[0].lstrip("-"), commands, COMMANDS)):
        return name, words[1:]
    return "decompose" if any(os.path.exists(word) or "/(" in word for word in words) else None, words


def _closest(word: str, choices: Iterable[str], known: Mapping[str, str]) -> str | None:
    choices, word = list(choices), word.lower()
    if known.get(word) in choices:
        return known[word]
    longer = [choice for choice in choices if choice.startswith(word)]
    return longer[0] if len(longer) == 1 else next(iter(get_close_matches(word, choices, 1, 0.75)), None)


class _Typed:
    """The words of one command, each with the option whose value it is."""

    def __init__(self, command: click.Command, words: list[str]) -> None:
        options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
        self.options = {flag: option for option in options for flag in option.opts + option.secondary_opts}
        self.words: list[str] = []
        self.owners: list[click.Option | None] = []  # of each word: None for a file, and for a flag its option
        self.values: list[int] = []  # the positions of the values of options
        waiting = None
        for word in words:
            if waiting:
                self._value(waiting, word)
                waiting = None
            elif re.match("[-\u2013\u2212][-A-Za-z]|[a-z]+=", word) and not os.path.exists(word):
                waiting = self._flag(word)
            elif not self._continues_list(word):
                self._add(word, None)

    def is_code(self, codegen: click.Command) -> bool:
        """Whether --to names a language of `codegen`."""
        languages = next(getattr(p.type, "choices", ()) for p in codegen.params if p.name == "language")
        targets = [self.words[i].lower() for i in self.values if self.owners[i] is self.options.get("--to")]
        return any(VALUES.get(target, target) in languages for target in targets)

    def take_expression(self) -> str:
        """Remove one that stands in the place of the only file."""
        files = [i for i, owner in enumerate(self.owners) if owner is None]
        if len(files) != 1 or "(" not in self.words[files[0]] or os.path.exists(self.words[files[0]]):
            return ""
        self.values = [position - (position > files[0]) for position in self.values]
        del self.owners[files[0]]
        return self.words.pop(files[0])

    def mended(self) -> list[str]:
        words, files = list(self.words), [i for i, owner in enumerate(self.owners) if owner is None]
        for position in self.values:
            if choices := getattr(getattr(self.owners[position], "type", None), "choices", None):
                value = words[position]
                words[position] = value if value in choices else _closest(value, choices, VALUES) or value
        if self._ends_in_output(files):
            words.insert(files.pop(), "-o")
        for position in files:
            words[position] = _existing(words[position])
        return words

    def _ends_in_output(self, files: list[int]) -> bool:
        if "-o" not in self.options or self.options["-o"] in self.owners or len(files) < 2:
            return False
        last = self.words[files[-1]]
        return os.path.isdir(last) or not os.path.exists(last)

    def _add(self, word: str, owner: click.Option | None) -> None:
        self.words.append(word)
        self.owners.append(owner)

    def _value(self, option: click.Option, word: str) -> None:
        self.values.append(len(self.words))
        self._add(word, option)

    def _flag(self, word: str) -> click.Option | None:
        """Returns the option if its value is still to come."""
        typed, equals, value = re.sub("^[\u2013\u2212]", "-", word).partition("=")
        flag = self._known(typed)
        if flag is None:
            self._add(word, self.options.get(word[:2]) or click.Option(["--unknown"]))
            return None
        option = self.options[flag]
        if equals and word.startswith(f"{flag}=") and flag.startswith("--"):
            self._add(word, option)
            return None
        self._add(flag, option)
        if equals:
            self._value(option, value)
        return None if equals or option.is_flag else option

    def _known(self, typed: str) -> str | None:
        name = typed.lstrip("-").replace("_", "-").lower()
        for flag in (typed, f"--{name}", f"-{name}", FLAGS.get(f"--{name}")):
            if flag in self.options:
                return flag
        if typed[:2] in self.options:
            return None  # a short flag with its value, as in -j4
        return _closest(f"--{name}", self.options, {})

    def _continues_list(self, word: str) -> bool:
        owner = self.owners[-1] if self.values[-1:] == [len(self.words) - 1] else None
        is_item = ITEM.fullmatch(word) and not FILE_NAME.fullmatch(word) and not os.path.exists(word) and word != "-"
        if owner is None or owner.name not in LISTS or not is_item:
            return False
        self.words[-1] = ",".join(filter(None, [self.words[-1].rstrip(","), word.lstrip(",")]))
        return True


def _existing(path: str) -> str:
    """The file with nearly this name, if there is none with just this."""
    folder, name = os.path.split(path)
    if path == "-" or os.path.exists(path) or not os.path.isdir(folder or ".") or not os.access(folder or ".", os.R_OK):
        return path
    names = os.listdir(folder or ".")
    close = [other for other in names if other.startswith(f"{name}.")] or get_close_matches(name, names, 1, 0.8)
    return os.path.join(folder, min(close)) if close else path
