"""Row numbers look like Entrez ids, and must never be taken for them."""

from dataclasses import replace

import pandas as pd
import pytest
from support import contents, deseq2, save
from supportline.analysis.comparison import compare
from supportline.analysis.features import make_features
from supportline.analysis.hits import analyse
from supportline.annotation.genes import read_annotation
from supportline.outputs.gene_lists import write_gene_lists
from supportline.outputs.publish import publishing
from supportline.reading.reader import read_frame
from supportline.settings.checking import check
from supportline.settings.options import Reading, Settings

NUMBERS = [str(number) for number in range(1, 301)]


@pytest.fixture
def analysed(tmp_path):
    """Analyses a table with a family for each of `has_ids`, and an annotation of its numbers."""
    genes = pd.DataFrame({"gene_id": NUMBERS, "symbol": [f"ENTREZ{n}" for n in NUMBERS]})
    annotation = read_annotation(str(save(tmp_path / "genes.csv", genes)))

    def analysis(*has_ids, labels=10, **columns):
        parts = [
            deseq2(seed=n).assign(id=NUMBERS, contrast=f"c{n}", **columns)
            for n in range(len(has_ids))
        ]
        reading = Reading({"id": "id", "group": ["contrast"]})
        table = read_frame(pd.concat(parts, ignore_index=True), reading)
        families = [replace(f, has_ids=has) for f, has in zip(table.families, has_ids, strict=True)]
        settings = Settings.of(check({"plot_labels": labels}))
        return analyse(replace(table, families=tuple(families)), reading, settings, annotation)

    return analysis


def test_only_the_families_with_ids_are_annotated_and_compared(analysed):
    analysis = analysed(True, False, True)
    symbols = analysis.aliases.symbols.to_pylist()
    assert symbols[:300] == symbols[600:] == [f"ENTREZ{n}" for n in NUMBERS]
    assert symbols[300:600] == [None] * 300
    assert analysis.match.share == 1
    assert [title[-2:] for title in compare(make_features(analysis)).titles] == ["c0", "c2"]


def test_row_numbers_bring_no_further_notes_and_answer_to_no_label(analysed):
    (result,) = analysed(False, labels=["7"]).families
    codes = {warning.code for warning in result.warnings}
    assert "unknown_labels" in codes
    assert not codes & {"no_id", "low_annotation_match"}


def test_a_numbered_table_has_lists_by_symbol_alone(analysed, tmp_path):
    analysis = analysed(False, symbol=[f"S{n}" for n in NUMBERS])
    with publishing(tmp_path / "out", "lists") as stage:
        write_gene_lists(make_features(analysis), stage)
    files = contents(tmp_path / "out")
    assert all("/by_symbol/" in name for name in files)
    assert {line[:1] for text in files.values() for line in text.splitlines()} == {b"S"}
