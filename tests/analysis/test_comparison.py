"""The comparison's tables and figures, against Python's sets."""

from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import supportline
from support import HOSTILE, analysed, contents, deseq2, read_text_tsv, read_tsv, save
from supportline.analysis import joining
from supportline.analysis.comparison import compare
from supportline.analysis.features import make_features
from supportline.analysis.shared_hits import hit_sets
from supportline.outputs import comparison_tables
from supportline.outputs.comparison_folder import write_comparison
from supportline.outputs.figures.intersections import draw_comparison
from supportline.outputs.figures.style import styled
from supportline.outputs.phrases import comparison_remarks
from supportline.outputs.publish import publishing
from supportline.outputs.run_json import run_record
from supportline.settings.options import Call

ENSEMBL = [f"ENSG{n:011}" for n in range(300)]


def features(**tables):
    """Each table is a DataFrame, or one with its annotation."""
    parts = {name: own if isinstance(own, tuple) else (own,) for name, own in tables.items()}
    return [f for name, own in parts.items() for f in make_features(analysed(*own, name=name))]


@pytest.fixture
def written(tmp_path):
    def run(families, formats=()):
        with publishing(tmp_path, "comparison") as stage:
            facts = write_comparison(families, Call("sl", 0.2), list(formats), stage)
        return tmp_path / "comparison", " ".join(comparison_remarks(facts))

    return run


def clusters(names, seed=0):
    parts = [deseq2(seed=seed + n).sample(250, random_state=n) for n in range(len(names))]
    table = pd.concat(parts, keys=names, names=["cluster", "gene"]).drop(columns="padj")
    return table.assign(pvalue=table["pvalue"].mask(table["baseMean"] < 10))


@pytest.mark.parametrize(("seed", "sparse"), [(0, False), (10, True)])
def test_both_tables_and_the_sets_follow_from_set_arithmetic(written, monkeypatch, seed, sparse):
    for name in ("SPARSE", "QUICK") if sparse else ():
        monkeypatch.setattr(joining, name, 0)
    monkeypatch.setattr(joining, "BLOCK", 64)
    monkeypatch.setattr(comparison_tables, "BATCH_CELLS", 500)
    long, single = clusters(["x", 'tab\t"', HOSTILE[0]], seed), deseq2(seed=seed + 5)
    tested, hits = {}, {}
    for name, table in (("t", long.reset_index()), ("u", single)):
        result = supportline.call(table, {"sl": [0.2]}).annotated
        for family, rows in result.query("test_status == 'tested'").groupby(
            "test_family", sort=False
        ):
            title = name if family == "all" else f"{name}: {family}"
            tested[title] = rows.set_index("feature_id")
            hits[title] = set(rows["feature_id"][rows["hit_sl_0.2"]])
    families = features(t=long, u=single)
    folder, _ = written(families)

    expected = []
    for a, b in combinations(tested, 2):
        common, both = set(tested[a].index) & set(tested[b].index), hits[a] & hits[b]
        opposite = [
            g for g in both if tested[a]["test_effect"][g] * tested[b]["test_effect"][g] < 0
        ]
        sets = (common, hits[a] & common, hits[b] & common, both, opposite)
        expected.append([a, b, *map(len, sets)])
    assert read_tsv(folder / "overlaps.tsv").to_numpy().tolist() == expected

    rows = read_tsv(folder / "features.tsv", index_col=0)
    assert sorted(rows.index) == sorted(set.union(*hits.values()))
    for title, own in tested.items():
        words = [
            "hit" if g in hits[title] else "not_hit" if g in own.index else "not_tested"
            for g in rows.index
        ]
        assert rows[f"{title}|call"].tolist() == words
        for ours, theirs in (("effect", "test_effect"), ("lfdr", "lfdr_sl")):
            np.testing.assert_array_equal(rows[f"{title}|{ours}"], own[theirs].reindex(rows.index))

    sets = hit_sets(compare(families))
    patterns = Counter(tuple(g in own for own in hits.values()) for g in rows.index)
    assert dict(zip(map(tuple, sets.members.tolist()), sets.sizes, strict=True)) == patterns


def test_a_gene_that_a_cut_table_lacks_is_not_said_to_be_untested(written):
    folder, _ = written(features(a=deseq2(), b=deseq2(seed=1).query("padj < 0.05")))
    assert set(read_tsv(folder / "features.tsv")["b|call"]) == {"hit", "not_listed"}


@pytest.mark.parametrize("annotated", ["ids", "symbols"])
def test_symbols_and_ensembl_ids_are_joined_by_either_tables_annotation(
    written, tmp_path, annotated
):
    rows = "".join(f"{name}\tG{n}\n" for n, name in enumerate(ENSEMBL))
    tables = {"ids": deseq2().set_axis([f"{name}.3" for name in ENSEMBL]), "symbols": deseq2()}
    tables[annotated] = tables[annotated], save(tmp_path / "genes", "gene_id\tsymbol\n" + rows)
    folder, said = written(features(**tables, bare=deseq2().set_axis(ENSEMBL)))
    pairs = read_tsv(folder / "overlaps.tsv")
    assert pairs["n_tested_both"].tolist() == [300] * 3
    assert pairs["n_both"].equals(pairs["n_a"])
    assert "compared by" in said


def test_transcripts_compared_with_genes_are_named_as_their_genes(written, tmp_path):
    rows = "".join(f"G{n}\t{ENSEMBL[n // 2]}\n" for n in range(300))
    genes = save(tmp_path / "genes", "transcript_id\tgene_id\n" + rows)
    folder, _ = written(features(a=(deseq2(), genes), b=deseq2().set_axis(ENSEMBL)))
    assert set(read_tsv(folder / "features.tsv")["feature_id"]) < set(ENSEMBL)


def test_cut_tables_with_one_gene_in_common_are_not_called_unrelated(written):
    cut = deseq2().query("padj < 0.05")
    folder, said = written(features(a=cut, b=cut.set_axis([cut.index[0], *cut.index[1:] + "b"])))
    assert (read_tsv(folder / "overlaps.tsv")["n_both"].item(), said) == (1, "")


def test_tables_that_cannot_be_joined_are_named_and_give_only_headers(written):
    numbered = deseq2().reset_index(drop=True)
    families = features(a=deseq2(), b=deseq2().set_axis(ENSEMBL), c=numbered, d=numbered)
    folder, said = written(families, ["png"])
    assert "not compared with each other: a; b." in said
    assert "lack of ids: c, d" in said
    assert {name: text.count(b"\n") for name, text in contents(folder).items()} == {
        "features.tsv": 1,
        "overlaps.tsv": 1,
    }


def test_a_repeated_id_counts_once_and_a_missing_one_never(written):
    table = deseq2().sort_values("pvalue")
    table.index = ["NA", "twice", *table.index[2:-1], "twice"]
    folder, said = written(features(a=table, b=table))
    assert read_tsv(folder / "overlaps.tsv")["n_tested_both"].item() == 298
    assert read_text_tsv(folder / "features.tsv").loc[0, ["feature_id", "a|call"]].tolist() == [
        "twice",
        "hit",
    ]
    assert said.startswith("2 rows repeat")


def test_a_table_too_large_to_write_keeps_the_most_shared_hits_and_says_so(written, monkeypatch):
    monkeypatch.setattr(comparison_tables, "CELLS", 50)
    folder, said = written(features(a=deseq2(), b=deseq2(seed=1)))
    assert read_tsv(folder / "features.tsv")["n_families_hit"].tolist() == [2] * 5
    assert "only the 5 most widely shared" in said


@pytest.mark.parametrize("names", [["a", "b"], [*HOSTILE, "long name " * 9, *map(str, range(32))]])
def test_the_figures_keep_every_word_inside_and_as_text(names):
    table = clusters(names).rename(index={"G0": "$x^{$"})
    with styled():
        figures = dict(draw_comparison(compare(features(t=table)), "SL at 0.2"))
        assert list(figures) == ["upset", "heatmap"]
        for name, figure in figures.items():
            figure.draw_without_rendering()
            box = figure.get_tightbbox()
            assert np.all(box.p0 >= 0), name
            assert np.all(box.p1 <= figure.get_size_inches()), name


def test_the_figures_give_a_numbered_family_its_columns_name(tmp_path):
    analysis = analysed(clusters(["0", "1"]).reset_index())
    records = [run_record(analysis)]
    with publishing(tmp_path, "comparison") as stage:
        write_comparison(make_features(analysis), Call("sl", 0.2), ["svg"], stage, records)
    assert ">cluster 1</text>" in (tmp_path / "comparison" / "upset.svg").read_text()
    assert read_tsv(tmp_path / "comparison" / "overlaps.tsv")["b"].tolist() == ["t: 1"]
