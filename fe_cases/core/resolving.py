"""From a case as it was typed to one of plain numbers, with an entry for each copy that `repeat` asks for.

The types of the models' fields tell which texts stand for numbers, which are formulas, and which are names or paths.
What fits no type is left as it is, for validation to refuse.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from types import UnionType
from typing import Annotated, Any, Literal, TypeAliasType, Union, get_args, get_origin

from pydantic import BeforeValidator, ValidationError

from fe_cases.core.errors import InputError
from fe_cases.core.expression import variables_of
from fe_cases.core.model import Model, explained, repeats
from fe_cases.core.parameters import Scope, at_key, evaluated
from fe_cases.core.repeat import Repeated, placed
from fe_cases.core.typed import KeyPath, Typed

_COPIED = 200_000  # numbers in all the copies of one list, each of which is checked by itself


@dataclass(frozen=True)
class _Form:
    """One of the types that a key takes, with the rules that `Annotated` has put on it."""

    kind: Any
    rules: tuple[Any, ...]


def resolved(problem: type[Model], keys: dict[str, Any]) -> tuple[dict[str, Any], Typed]:
    """The keys to validate, and what is needed to give the typed ones back."""
    names = {str(key).lower(): key for key in keys}
    table: Any = keys.get(names.get("parameters", ""))
    values, needs = evaluated({} if table is None else table)
    texts: dict[KeyPath, Any] = {("parameters", name): table[name] for name in values if isinstance(table[name], str)}
    walk, plain, counts = _Walk(Scope(values), texts), dict(keys), {}
    for name, key in names.items():
        if name == "parameters":
            plain[key] = None if table is None else values
        elif name in problem.model_fields:
            forms = _forms_of(problem, name)
            if _has_repeat(keys[key], forms):
                plain[key], counts[name] = walk.expanded(keys[key], forms, name)
            else:
                plain[key] = walk.value(keys[key], forms, (name,))
    used = _with_needs(walk.scope.used, needs)
    counts = {name: own for name, own in counts.items() if any(own)}
    return plain, Typed(texts, counts, tuple(sorted(used)), tuple(sorted(set(values) - used)))


@dataclass(frozen=True)
class _Walk:
    """It notes in `texts` each one that it replaces."""

    scope: Scope
    texts: dict[KeyPath, Any]

    def value(self, given: Any, forms: Sequence[_Form], path: KeyPath) -> Any:
        if isinstance(given, str):
            with at_key(".".join(map(str, path)) + ("" if self.scope.copy is None else f" (n = {self.scope.copy})")):
                found = self._text(given, forms)
            if found is not given:
                self.texts[path] = given
            return found
        if not _holds_text(given):
            return given
        if isinstance(given, list):
            return [self.value(item, _items(forms, i, len(given)), (*path, i)) for i, item in enumerate(given)]
        if tables := _tables(forms):
            table = max(tables, key=lambda each: sum(str(key).lower() in each.model_fields for key in given))
            names = {key: str(key).lower() for key in given}
            return {key: self.value(given[key], _forms_of(table, name), (*path, name)) for key, name in names.items()}
        inner = [each for form in forms if get_origin(form.kind) is dict for each in _forms(get_args(form.kind)[1])]
        return {key: self.value(item, inner, (*path, key)) for key, item in given.items()}

    def expanded(self, entries: list[Any], forms: Sequence[_Form], name: str) -> tuple[list[Any], tuple[int, ...]]:
        """The copies of all the entries of a list, and how many each has, with 0 for one that is not repeated."""
        inner, copies, counts, size = _items(forms, 0, 1), [], [], 0
        most = min(rule.max_length for form in forms for rule in form.rules if hasattr(rule, "max_length"))
        for number, entry in enumerate(entries):
            path, key = (name, number), _repeat_key(entry)
            own = {each: item for each, item in entry.items() if each != key} if key else entry
            step = self._step(entry[key], path) if key else None
            counts.append(step.count if step else 0)
            if step is None:
                copies.append(self.value(own, inner, path))
                continue
            size += step.count * sum(1 for _ in _leaves(own))
            if len(copies) + step.count > most or size > _COPIED:
                limit = f"{most:,} {name}" if size <= _COPIED else f"{_COPIED:,} numbers in all"
                raise InputError(f"{name}.{number}.repeat: its copies pass the limit of {limit}; make fewer")
            made = [_Walk(replace(self.scope, copy=n), self.texts).value(own, inner, path) for n in range(step.count)]
            if step.count > 1 and not (step.rotate % 360 or any(step.move)) and made.count(made[0]) == step.count:
                raise InputError(f"{name}.{number}.repeat: the copies are all one; give it rotate or move, or use n")
            copies += placed(made, step)
        return copies, tuple(counts)

    def _step(self, given: Any, path: KeyPath) -> Any:
        own = _Walk(self.scope, {})
        try:
            step = Repeated.model_validate(own.value({"repeat": given}, [_Form(Repeated, ())], path)).repeat
        except ValidationError as error:
            raise InputError(f"{'.'.join(map(str, path))}.{explained(error)}") from None
        if step:
            self.texts.update({(*path, "repeat"): step.model_dump(mode="json"), **own.texts})
        return step

    def _text(self, given: str, forms: Sequence[_Form]) -> Any:
        words = [word for form in forms if get_origin(form.kind) is Literal for word in get_args(form.kind)]
        if given.lower() in words:
            return given
        # A list that is changed before its checks may be given as its one item.
        single = _items([form for form in forms if any(isinstance(r, BeforeValidator) for r in form.rules)], 0, 0)
        for variables in filter(None, (variables_of(rule) for form in (*forms, *single) for rule in form.rules)):
            return self.scope.formula(given, variables)
        kinds = {form.kind for form in (*forms, *single) if isinstance(form.kind, type)}
        kinds |= {type(word) for word in words if not isinstance(word, str)}
        misspelt = any(isinstance(word, str) for word in words) and given.isalpha() and given not in self.scope.values
        if str in kinds or misspelt or not kinds & {float, int}:
            return given
        return self.scope.number(given) if float in kinds else self.scope.whole_number(given)


def _forms(annotation: Any, rules: tuple[Any, ...] = ()) -> list[_Form]:
    origin, inner = get_origin(annotation), get_args(annotation)
    if isinstance(annotation, TypeAliasType):
        return _forms(annotation.__value__, rules)
    if origin is Annotated:
        return _forms(inner[0], (*rules, *inner[1:]))
    if origin in (Union, UnionType):
        return [form for each in inner for form in _forms(each, rules)]
    return [_Form(annotation, rules)]


def _forms_of(table: type[Model], name: str) -> list[_Form]:
    field = table.model_fields.get(name)
    return _forms(field.annotation, tuple(field.metadata)) if field else []


def _items(forms: Sequence[_Form], index: int, length: int) -> list[_Form]:
    """What may stand at this place in a list of this length."""
    lists = [get_args(form.kind) for form in forms if get_origin(form.kind) is tuple]
    fitting = [own[0] if ... in own else own[index] for own in lists if ... in own or len(own) == length]
    # In a list of the wrong length, the fault to tell of is the length.
    return [form for each in fitting or [own[0] for own in lists] for form in _forms(each)]


def _tables(forms: Sequence[_Form]) -> list[type[Model]]:
    return [form.kind for form in forms if isinstance(form.kind, type) and issubclass(form.kind, Model)]


def _has_repeat(given: Any, forms: Sequence[_Form]) -> bool:
    return isinstance(given, list) and any(map(repeats, _tables(_items(forms, 0, 1)))) and any(map(_repeat_key, given))


def _repeat_key(entry: Any) -> str | None:
    return next((key for key in entry if str(key).lower() == "repeat"), None) if isinstance(entry, Mapping) else None


def _leaves(given: Any) -> Iterator[Any]:
    if isinstance(given, list | dict):
        for item in given.values() if isinstance(given, dict) else given:
            yield from _leaves(item)
    else:
        yield given


def _holds_text(given: Any) -> bool:
    return any(isinstance(leaf, str) for leaf in _leaves(given))


def _with_needs(names: Iterable[str], needs: Mapping[str, Iterable[str]]) -> set[str]:
    """These parameters, and all that they depend on."""
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += needs.get(name, ())
    return found
