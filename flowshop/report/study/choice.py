"""The settings that a user names, to choose, rename or compare with them."""

from collections.abc import Iterable, Mapping, Sequence

from flowshop.errors import InputError
from flowshop.report.study.settings import Settings, in_order, labels


class Names:
    """A setting goes by its label or its stored name, and all of an algorithm's by its name."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._labels = settings, labels(settings)

    def _matches(self, text: str) -> list[str]:
        exact = [name for name, label in self._labels.items() if text in (name, label)]
        return exact or [
            name
            for name, setting in self._settings.items()
            if text in (setting.algorithm, setting.description.label or None)
        ]

    def _listed(self, names: Iterable[str]) -> str:
        return ", ".join(repr(self._labels[name]) for name in names)

    def all_of(self, option: str, text: str) -> list[str]:
        if not (found := self._matches(text.strip())):
            known = self._listed(in_order(self._settings))
            raise InputError(f"{option}: no setting is called {text!r}, only {known}")
        return found

    def one_of(self, option: str, text: str) -> str:
        if len(found := self.all_of(option, text)) > 1:
            raise InputError(f"{option}: {text!r} could be any of {self._listed(found)}")
        return found[0]

    def chosen(self, only: str | Sequence[str]) -> list[str]:
        """Commas part the names, unless they belong to one."""
        items = [only] if isinstance(only, str) else only
        texts = [t for item in items for t in ([item] if self._matches(item) else item.split(","))]
        return [name for text in texts for name in self.all_of("only", text)]

    def _pair(self, text: str) -> tuple[str, str]:
        """Labels have equals signs of their own, so the longest one that exists is meant."""
        pairs = [(text[:k], text[k + 1 :]) for k in range(len(text)) if text[k] == "="]
        if not pairs:
            raise InputError(f"rename: write OLD=NEW, not {text!r}")
        return next((pair for pair in pairs[::-1] if self._matches(pair[0].strip())), pairs[-1])

    def _new_label(self, name: str, old: str, new: str) -> str:
        """An algorithm's settings keep the options that tell them apart."""
        if len(self._matches(old)) == 1:
            return new
        setting = self._settings[name]
        stem = setting.algorithm if setting.description.label is None else setting.description.label
        return f"{new} {self._labels[name].removeprefix(stem).strip()}".strip()

    def renamed(self, rename: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
        """The new labels, by stored name."""
        texts = [rename] if isinstance(rename, str) else rename
        pairs = texts.items() if isinstance(texts, Mapping) else map(self._pair, texts)
        return {
            name: self._new_label(name, old.strip(), str(new).strip())
            for old, new in pairs
            for name in self.all_of("rename", old)
        }
