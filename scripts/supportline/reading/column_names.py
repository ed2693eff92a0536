"""A column's name as words, some of which may be the label of a contrast.

In pvalue_Tumor_vs_Adj, "Adj" names a tissue. So labels are found first, and their words are never
looked up in the vocabulary.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from . import vocabulary

LONGEST_NAME = 200  # letters that are looked at
LONGEST_TERM = 8  # words
# A run of capitals, a word in camel case, a number, or letters of another alphabet.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_VERSUS = re.compile(r"(?i)[^\W_]+[\W_]+(?:vs?|versus|over)[\W_]+[^\W_]+")
_PUNCTUATION = " _.|:-\N{MINUS SIGN}()[]#"

_TESTS = vocabulary.ADJUSTED_P | vocabulary.RAW_P | vocabulary.LOG_P | set(vocabulary.P_VALUES)
_ESTIMATES = frozenset((*vocabulary.EFFECTS, *vocabulary.MEANS, "stat", "lfcse"))
_MEASURES = _TESTS | _ESTIMATES | {"p", "q", "t", "lr", "fc", "foldchange", "diff", "weight"}
_NEVER_LABELS = (vocabulary.LOGS - {"log", "ln"}) | set(vocabulary.P_VALUES)


class Word(NamedTuple):
    spelling: str  # in lower case
    place: int  # among the name's words
    start: int  # in the name's text
    end: int


@dataclass(frozen=True)
class Name:
    """A column's name, from which known terms are cut until only the label is left.

    >>> plain_name("liver.P.Value").without(["pvalue"]).rest
    'liver'
    """

    text: str
    words: tuple[Word, ...]  # those that may still be vocabulary
    cuts: tuple[tuple[int, int], ...] = ()  # where in `text` terms were cut out
    label_words: int = 0  # how many words were set apart as the label

    def without(self, terms: Collection[str]) -> "Name | None":
        """The name with its longest run of words that spells a term cut out, if one does."""
        runs = (run for run in self._runs() if _spelled(run) in terms)
        longest = max(runs, key=lambda run: len(_spelled(run)), default=None)
        if longest is None:
            return None
        words = tuple(word for word in self.words if word not in longest)
        return replace(self, words=words, cuts=(*self.cuts, (longest[0].start, longest[-1].end)))

    def without_any(self, terms: Collection[str]) -> "Name":
        """The name with every one of the terms cut out."""
        shorter = self.without(terms)
        return self if shorter is None else shorter.without_any(terms)

    def has(self, terms: Collection[str]) -> bool:
        """Whether some run of its words spells one of the terms."""
        return any(_spelled(run) in terms for run in self._runs())

    @property
    def core(self) -> str:
        """The key of its words, which leaves out the label."""
        return _spelled(self.words)

    @property
    def rest(self) -> str:
        """The text around the cuts, without the punctuation at its edges."""
        parts = []
        start = 0
        for cut_start, cut_end in sorted(self.cuts):
            parts.append(self.text[start:cut_start].strip(_PUNCTUATION))
            start = cut_end
        parts.append(self.text[start:].strip(_PUNCTUATION))
        return " ".join(part for part in parts if part)

    def with_label(self, label: Collection[Word]) -> "Name":
        """The name with these words set apart, so that they are not looked up as vocabulary."""
        words = tuple(word for word in self.words if word not in label)
        return replace(self, words=words, label_words=len(label))

    def _runs(self) -> Iterator[tuple[Word, ...]]:
        """Every sequence of words that are neighbours in the text."""
        for first in range(len(self.words)):
            for last in range(first, min(first + LONGEST_TERM, len(self.words))):
                skips_a_word = self.words[last].place - self.words[first].place > last - first
                if skips_a_word:
                    break
                yield self.words[first : last + 1]


@lru_cache(maxsize=2**15)
def plain_name(text: str) -> Name:
    """A name of which every word may be vocabulary."""
    text = unicodedata.normalize("NFKC", text)
    words = [
        Word(match[0].lower(), place, match.start(), match.end())
        for place, match in enumerate(_WORD.finditer(text[:LONGEST_NAME]))
    ]
    return Name(text, tuple(words))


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
    """A header's names, each with its label set apart."""
    names = {text: plain_name(text) for text in texts}
    labels = _shared_labels(names.values())
    labelled = {}
    for text, name in names.items():
        its_labels = [affix for affix, _ in _affixes(name) if _spelled(affix) in labels]
        if its_labels:
            labelled[text] = name.with_label(max(its_labels, key=len))
        else:
            labelled[text] = lone_name(text)
    return labelled


def _shared_labels(names: Iterable[Name]) -> set[str]:
    """The beginnings and endings that p-values share with an estimate.

    pvalue_liver and logFC_liver show that "liver" is a label.
    """
    with_test, with_estimate = set(), set()
    for name in names:
        for affix, measure in _affixes(name):
            if measure in _TESTS:
                with_test.add(_spelled(affix))
            if measure in _ESTIMATES:
                with_estimate.add(_spelled(affix))
    return (with_test & with_estimate) - _NEVER_LABELS


def _affixes(name: Name) -> Iterator[tuple[tuple[Word, ...], str]]:
    """Each ending or beginning that leaves exactly a measure's name, with that name."""
    for at in range(1, len(name.words)):
        head, tail = name.words[:at], name.words[at:]
        for affix, measure in ((tail, _spelled(head)), (head, _spelled(tail))):
            if measure in _MEASURES:
                yield affix, measure


def _spelled(words: Iterable[Word]) -> str:
    return "".join([word.spelling for word in words])
