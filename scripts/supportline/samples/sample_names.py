"""Samples' names as counting tools, R and spreadsheets change them."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence

from ..errors import shown
from ..notices import Finding

Words = tuple[str, ...]

# What aligners and counting tools put after a sample's name.
_ENDINGS = re.compile(
    r"(?i)([._-]?Aligned|[._-](sortedByCoord|toTranscriptome|out|sort(ed)?|markdup|dedup))*"
    r"\.(bam|sam|cram)$|[._-]?ReadsPerGene\.out\.tab$|\.(genes|isoforms)\.results$"
)
_SHORTEST_NUMBER = 3  # in digits; a shorter one inside a name is a replicate's or a lane's


def shortened(names: list[str]) -> tuple[tuple[str, ...], list[Finding]]:
    """Paths cut down to the file's name, or else to the folder's, whichever tells them apart."""
    paths = [re.split(r"[/\\]", _ENDINGS.sub("", name)) for name in names]
    are_files = all(_ENDINGS.search(name) for name in names)
    in_one_folder = len({tuple(path[:-1]) for path in paths}) == 1 and len(paths[0]) > 2
    have_one_name = len({path[-1] for path in paths}) == 1
    if are_files or in_one_folder or have_one_name:
        for depth in range(1, min(map(len, paths)) + 1):
            short = tuple(path[-depth] for path in paths)
            if all(short) and len(set(short)) == len(names):
                example = f"{shown(short[0])} for {shown(names[0], 200)}"
                return short, [Finding("sample names", example, "the columns are named by files")]
    return tuple(names), []


def match_names(samples: Sequence[str], listed: Sequence[str]) -> dict[str, str]:
    """The listed name for each sample that has one, allowing for changes of spelling."""
    matched: dict[str, str] = {}
    for spelling in (str, _words, _words_without_r_prefix, _file_words, _words_without_zeros):
        open_samples = [sample for sample in samples if sample not in matched]
        open_names = _by_spelling(list(set(listed) - set(matched.values())), spelling)
        for spelled, sample in _by_spelling(open_samples, spelling).items():
            if spelled in open_names:
                matched[sample] = open_names[spelled]
    return matched


def match_parts(samples: Sequence[str], listed: Sequence[str]) -> dict[str, str]:
    """The listed name that stands within each sample's, or around it, and fits no other sample."""
    names = _by_spelling([name for name in set(listed) if _is_telling(name)], _words)
    by_words = _by_spelling([sample for sample in samples if _is_telling(sample)], _words)
    inside = {sample: _longest_part(sample, names) for sample in samples}
    around = {name: _longest_part(name, by_words) for name in names.values()}
    pairs = {(sample, name) for sample, name in inside.items() if name}
    pairs |= {(sample, name) for name, sample in around.items() if sample}
    sample_uses, name_uses = Counter(s for s, _ in pairs), Counter(n for _, n in pairs)
    return {sample: name for sample, name in pairs if sample_uses[sample] == name_uses[name] == 1}


def _by_spelling(names: list[str], spelling: Callable[[str], Hashable]) -> dict[Hashable, str]:
    """Without the names that this spelling does not tell apart."""
    spellings = list(map(spelling, names))
    uses = Counter(spellings)
    pairs = zip(spellings, names, strict=True)
    return {spelled: name for spelled, name in pairs if spelled and uses[spelled] == 1}


def _longest_part(name: str, known: dict[Hashable, str]) -> str | None:
    words = _words_without_r_prefix(name)
    for length in range(len(words), 0, -1):
        runs = {words[start : start + length] for start in range(len(words) - length + 1)}
        if parts := [known[run] for run in runs if run in known]:
            return parts[0] if len(parts) == 1 else None
    return None


def _is_telling(name: str) -> bool:
    return not name.isdigit() or len(name) >= _SHORTEST_NUMBER


def _words(name: str) -> Words:
    return tuple(re.findall(r"[^\W_]+", _ENDINGS.sub("", name).lower()))


def _words_without_r_prefix(name: str) -> Words:
    """R puts an X before a name that starts with neither a letter nor a point."""
    return _words(re.sub(r"^X(?=[\d._])", "", name))


def _file_words(name: str) -> Words:
    return _words_without_r_prefix(re.split(r"[/\\]", name)[-1])


def _words_without_zeros(name: str) -> Words:
    """A spreadsheet turns 0869 into 869."""
    return tuple(word.lstrip("0") or "0" for word in _file_words(name))
