"""A column's name as words, some of which may be the label of a contrast.

In pvalue_Tumor_vs_Adj, "Adj" names a tissue. So labels are found first, and their words are never
looked up in the vocabulary.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from . import vocabulary

LONGEST_NAME = 200  # letters that are looked at
LONGEST_TERM = 8  # words
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_VERSUS = re.compile(r"(?i)[^\W_]+[\W_]+(?:vs?|versus|over)[\W_]+[^\W_]+")
_PUNCTUATION = " _.|:-\N{MINUS SIGN}()[]#"

_TESTS = vocabulary.ADJUSTED_P | vocabulary.RAW_P | vocabulary.LOG_P | set(vocabulary.P_VALUES)
_ESTIMATES = frozenset((*vocabulary.EFFECTS, *vocabulary.MEANS, "stat", "lfcse"))
_MEASURES = _TESTS | _ESTIMATES | {"p", "q", "t", "lr", "fc", "foldchange", "diff", "weight"}
_NEVER_LABELS = (vocabulary.LOGS - {"log", "ln"}) | set(vocabulary.P_VALUES)


class Word(NamedTuple):
    spelling: str
    place: int  # among the name's words
    start: int
    end: int


@dataclass(frozen=True)
class Name:
    """`words` may still be vocabulary. `cuts` are the stretches of `text` that turned out to be."""

    text: str
    words: tuple[Word, ...]
    cuts: tuple[tuple[int, int], ...] = ()
    label_words: int = 0

    def without(self, terms: Collection[str]) -> "Name | None":
        """The name with its longest run of words that spells a term cut out, if one does."""
        runs = (run for run in self._runs() if _spelled(run) in terms)
        longest = max(runs, key=lambda run: len(_spelled(run)), default=None)
        if longest is None:
            return None
        words = tuple(word for word in self.words if word not in longest)
        return replace(self, words=words, cuts=(*self.cuts, (longest[0].start, longest[-1].end)))

    def without_any(self, terms: Collection[str]) -> "Name":
        shorter = self.without(terms)
        return self if shorter is None else shorter.without_any(terms)

    def has(self, terms: Collection[str]) -> bool:
        return any(_spelled(run) in terms for run in self._runs())

    @property
    def core(self) -> str:
        """The key of its words, which leaves out the label."""
        return _spelled(self.words)

    @property
    def rest(self) -> str:
        """The text around the cuts."""
        edges = [0, *(edge for cut in sorted(self.cuts) for edge in cut), len(self.text)]
        parts = (self.text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))
        return " ".join(filter(None, (part.strip(_PUNCTUATION) for part in parts)))

    def with_label(self, label: Collection[Word]) -> "Name":
        words = tuple(word for word in self.words if word not in label)
        return replace(self, words=words, label_words=len(label))

    def _runs(self) -> Iterator[tuple[Word, ...]]:
        for first in range(len(self.words)):
            for last in range(first, min(first + LONGEST_TERM, len(self.words))):
                if self.words[last].place - self.words[first].place > last - first:
                    break
                yield self.words[first : last + 1]


@lru_cache(maxsize=2**15)
def plain_name(text: str) -> Name:
    """A name of which every word may be vocabulary."""
    text = unicodedata.normalize("NFKC", text)
    matches = enumerate(_WORD.finditer(text[:LONGEST_NAME]))
    return Name(text, tuple(Word(word[0].lower(), at, *word.span()) for at, word in matches))


def lone_name(text: str) -> Name:
    """A name seen by itself, in which only the words around "vs" show a label."""
    name = plain_name(text)
    versus = _VERSUS.search(name.text[:LONGEST_NAME])
    if versus is None:
        return name
    label = [word for word in name.words if versus.start() <= word.start < versus.end()]
    labelled = name.with_label(label)
    # In pvalue_vs_control the word before "vs" is all that says what the column holds.
    return labelled if labelled.has(_MEASURES) else name


def labelled_names(texts: Iterable[str]) -> dict[str, Name]:
    """A header's names. A label is a beginning or ending that a test shares with an estimate."""
    names = {text: plain_name(text) for text in texts}
    cores: dict[str, set[str]] = defaultdict(set)
    for name in names.values():
        for affix, core in _affixes(name):
            cores[_spelled(affix)].add(core)
    labels = {affix for affix in cores if cores[affix] & _TESTS and cores[affix] & _ESTIMATES}
    labels -= _NEVER_LABELS

    def labelled(text: str, name: Name) -> Name:
        shared = [affix for affix, _ in _affixes(name) if _spelled(affix) in labels]
        return name.with_label(max(shared, key=len)) if shared else lone_name(text)

    return {text: labelled(text, name) for text, name in names.items()}


def _affixes(name: Name) -> Iterator[tuple[tuple[Word, ...], str]]:
    """Each ending or beginning that leaves exactly a measure's name, with that name."""
    for at in range(1, len(name.words)):
        head, tail = name.words[:at], name.words[at:]
        for affix, core in ((tail, _spelled(head)), (head, _spelled(tail))):
            if core in _MEASURES:
                yield affix, core


def _spelled(words: Iterable[Word]) -> str:
    return "".join([word.spelling for word in words])
