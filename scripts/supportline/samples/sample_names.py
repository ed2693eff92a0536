"""Recognising a sample's name after a counting tool, R or a spreadsheet has changed it."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence

from ..errors import shown
from ..notices import Finding

Words = tuple[str, ...]

# What aligners and counting tools put after a sample's name.
_ENDINGS = re.compile(
    r"(?i)([._-]?Aligned|[._-](sortedByCoord|toTranscriptome|out|sort(ed)?|markdup|dedup))*"
    r"\.(bam|sam|cram)$|[._-]?ReadsPerGene\.out\.tab$|\.(genes|isoforms)\.results$"
)
_SHORTEST_NUMBER = 3  # in digits; a shorter one inside a name is a replicate's or a lane's


def numbered_names(n_samples: int) -> list[str]:
    """The names "1", "2", "3" and so on."""
    return [str(number) for number in range(1, n_samples + 1)]


def shortened(names: list[str]) -> tuple[tuple[str, ...], list[Finding]]:
    """Shorten names that are paths to the last part that tells all the samples apart.

    "bam/a.sorted.bam" and "bam/b.sorted.bam" become "a" and "b", and so do "a/quant.sf" and
    "b/quant.sf". Other names stay as they are.
    """
    paths = [_path_parts(_ENDINGS.sub("", name)) for name in names]
    if not _are_paths(names, paths):
        return tuple(names), []
    fewest_parts = min(len(path) for path in paths)
    for from_end in range(1, fewest_parts + 1):
        short_names = tuple(path[-from_end] for path in paths)
        are_distinct = len(set(short_names)) == len(names)
        if are_distinct and "" not in short_names:
            example = f"{shown(short_names[0])} for {shown(names[0], 200)}"
            return short_names, [Finding("sample names", example, "the columns are named by files")]
    return tuple(names), []


def _path_parts(name: str) -> list[str]:
    return re.split(r"[/\\]", name)


def _are_paths(names: list[str], paths: list[list[str]]) -> bool:
    """Whether the names are those of files. A slash alone does not show it, as in "wt/1"."""
    have_file_endings = all(_ENDINGS.search(name) for name in names)
    folders = {tuple(path[:-1]) for path in paths}
    share_a_subfolder = len(folders) == 1 and len(paths[0]) > 2
    share_a_file_name = len({path[-1] for path in paths}) == 1
    return have_file_endings or share_a_subfolder or share_a_file_name


def match_names(samples: Sequence[str], listed: Sequence[str]) -> dict[str, str]:
    """Pair a matrix's samples with the names that a sample sheet lists, as {sample: name}.

    Equal names are paired first, and the rest by ever looser spellings. So "X01.ctrl" finds
    "1-Ctrl". A sample that finds no name is left out.
    """
    matched: dict[str, str] = {}
    for spelling in (str, _words, _words_without_r_prefix, _file_words, _words_without_zeros):
        unmatched_samples = [sample for sample in samples if sample not in matched]
        unmatched_names = list(set(listed) - set(matched.values()))
        names_by_spelling = _by_spelling(unmatched_names, spelling)
        for spelled, sample in _by_spelling(unmatched_samples, spelling).items():
            if spelled in names_by_spelling:
                matched[sample] = names_by_spelling[spelled]
    return matched


def match_parts(samples: Sequence[str], listed: Sequence[str]) -> dict[str, str]:
    """Like `match_names`, where one name is a part of the other, as "ctrl_1" of "ctrl_1_L001".

    A sample or a name that would be in more than one pair is left out.
    """
    names_by_words = _distinctive_by_words(set(listed))
    samples_by_words = _distinctive_by_words(samples)
    pairs = set()
    for sample in samples:
        if name_inside := _longest_part(sample, names_by_words):
            pairs.add((sample, name_inside))
    for name in names_by_words.values():
        if sample_inside := _longest_part(name, samples_by_words):
            pairs.add((sample_inside, name))
    return _one_to_one(pairs)


def _distinctive_by_words(names: Iterable[str]) -> dict[Hashable, str]:
    """The names by their words, without short numbers, which occur in other names by chance."""
    distinctive = [name for name in names if not _is_short_number(name)]
    return _by_spelling(distinctive, _words)


def _is_short_number(name: str) -> bool:
    return name.isdigit() and len(name) < _SHORTEST_NUMBER


def _one_to_one(pairs: set[tuple[str, str]]) -> dict[str, str]:
    """The pairs whose sample and name are in no other pair."""
    sample_uses = Counter(sample for sample, _ in pairs)
    name_uses = Counter(name for _, name in pairs)
    return {sample: name for sample, name in pairs if sample_uses[sample] == name_uses[name] == 1}


def _by_spelling(names: list[str], spelling: Callable[[str], Hashable]) -> dict[Hashable, str]:
    """Map `spelling(name)` to each name. Names whose spelling is empty or shared are left out."""
    spellings = [spelling(name) for name in names]
    uses = Counter(spellings)
    unique = {}
    for spelled, name in zip(spellings, names, strict=True):
        if spelled and uses[spelled] == 1:
            unique[spelled] = name
    return unique


def _longest_part(name: str, known: dict[Hashable, str]) -> str | None:
    """The longest known name whose words stand together in `name`. None if two are as long."""
    words = _words_without_r_prefix(name)
    for length in range(len(words), 0, -1):
        starts = range(len(words) - length + 1)
        runs = {words[start : start + length] for start in starts}
        found = [known[run] for run in runs if run in known]
        if len(found) == 1:
            return found[0]
        if len(found) > 1:
            return None
    return None


def _words(name: str) -> Words:
    """The name in lower-case words: "Ctrl-1.sorted.bam" gives ("ctrl", "1")."""
    return tuple(re.findall(r"[^\W_]+", _ENDINGS.sub("", name).lower()))


def _words_without_r_prefix(name: str) -> Words:
    """The words without the X that R puts before a name that does not start with a letter."""
    return _words(re.sub(r"^X(?=[\d._])", "", name))


def _file_words(name: str) -> Words:
    """The words of a path's last part."""
    return _words_without_r_prefix(_path_parts(name)[-1])


def _words_without_zeros(name: str) -> Words:
    """The words without leading zeros, since a spreadsheet turns 0869 into 869."""
    return tuple(word.lstrip("0") or "0" for word in _file_words(name))
