import io

import pandas as pd
import pytest
import supportline
from scipy.stats import false_discovery_control
from support import defined_hits, deseq2, reading_codes
from supportline import InputError

PARTS = {"T cells": deseq2(200, 0.4, 1), "B/cells": deseq2(150, 0.1, 2)}
SEPARATE = {name: (len(t), defined_hits(t["pvalue"], "sl", 0.2)) for name, t in PARTS.items()}


def long_table(column, padj=True):
    table = pd.concat(PARTS, names=[column, "gene"]).reset_index().sample(frac=1, random_state=0)
    return table.reset_index(drop=True).drop(columns=[] if padj else "padj")


def families(result):
    rows = result.summary.query("procedure == 'sl'")
    return {row.family: (row.n_tests, row.n_hits) for row in rows.itertuples()}


@pytest.mark.parametrize("padj", [True, False])
@pytest.mark.parametrize("column", ["cluster", "Contrast", "cell_type", "group", "tissue"])
def test_a_group_column_gives_separate_families(call, column, padj):
    table = long_table(column, padj)
    result = call(table)
    assert families(result) == SEPARATE
    assert result.annotated["test_family"].tolist() == table[column].tolist()
    assert result.summary["pi0"].nunique() == 2
    assert not reading_codes(result)


def test_an_unknown_column_splits_when_the_adjusted_values_prove_it(call):
    assert families(call(long_table("Vergleich"))) == SEPARATE


def test_without_proof_both_readings_are_named(call):
    table = long_table("Vergleich", padj=False)
    with pytest.raises(InputError, match=r"--group-column 'Vergleich'.*--group-column none"):
        call(table)
    assert families(call(table, columns={"group": ["Vergleich"]})) == SEPARATE


@pytest.mark.parametrize("nothing", [[], ["none"], "none"])
def test_the_user_can_prevent_a_split(call, nothing):
    result = call(long_table("cluster", padj=False), columns={"group": nothing})
    assert families(result)["all"][0] == 350
    assert reading_codes(result) == {"duplicate_ids"}


@pytest.mark.parametrize(("column", "drop"), [("cluster", []), ("group", []), ("group", ["padj"])])
def test_a_column_that_only_describes_genes_does_not_split(call, column, drop):
    table = deseq2().drop(columns=drop)
    table[column] = table["log2FoldChange"].gt(0).map({True: "up", False: "down"})
    assert list(families(call(table))) == ["all"]


def test_a_gene_cluster_beside_the_contrast_does_not_split_further(call):
    table = long_table("contrast", padj=False)
    assert families(call(table.assign(cluster=table["gene"].str[-1]))) == SEPARATE


def test_a_cluster_whose_ids_do_not_repeat_needs_the_users_word(call):
    table = deseq2().drop(columns="padj").assign(cluster=list("ab") * 150)
    with pytest.raises(InputError, match=r"--group-column 'cluster'.*--group-column none"):
        call(table)
    assert set(families(call(table.rename(columns={"cluster": "contrast"})))) == {"a", "b"}


@pytest.mark.parametrize(
    "header",
    [
        "0_names,0_pvals,1_names,1_pvals",
        "KO_gene,KO_pvalue,WT_gene,WT_pvalue",
        "locus,pvalue,locus.1,pvalue.1",
        ",pvalue,,pvalue.1",
    ],
)
def test_blocks_side_by_side_keep_their_own_ids(call, header):
    blocks = [part["pvalue"].sort_values().reset_index() for part in PARTS.values()]
    text = pd.concat(blocks, axis=1).to_csv(index=False, header=header.split(","))
    for result in (call(text), call(text, columns={"pvalue": header.split(",")[-1]})):
        hits = result.hits("sl", 0.2)
        last = hits[hits["test_family"] == hits["test_family"].iloc[-1]]
        assert last["feature_id"].tolist() == blocks[1]["index"][: SEPARATE["B/cells"][1]].tolist()


def test_a_label_named_like_an_id_is_still_a_group(call):
    assert families(call(long_table(".id").rename(columns={"gene": "rn"}))) == SEPARATE
    assert families(supportline.call(pd.concat(PARTS), {"sl": [0.2]})) == SEPARATE


def test_merged_cells_label_all_their_rows(call):
    file = io.BytesIO()
    pd.concat(PARTS, names=["contrast", "gene"]).to_excel(file, engine="openpyxl")
    assert families(call(file.getvalue())) == SEPARATE
    with pytest.raises(InputError, match="merged cells"):
        call(pd.read_excel(file, engine="openpyxl").to_csv(index=False))


def test_a_weak_sheet_takes_the_other_sheets_number_of_tests(call):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for sheet, p in {"weak": [0.002, 0.005], "strong": [1.234e-9, 5.678e-7]}.items():
            table = pd.DataFrame({"p_val": p, "p_val_adj": [min(9000 * x, 1) for x in p]})
            table.to_excel(writer, sheet_name=sheet)
    assert families(call(file.getvalue())) == {"weak": (9000, 0), "strong": (9000, 2)}


def test_two_group_columns_combine(call):
    table = pd.concat(dict.fromkeys(["day 1", "day 2"], long_table("cluster")), names=["contrast"])
    found = families(call(table.reset_index("contrast").reset_index(drop=True)))
    assert found == {
        f"day {d} / {name}": answer for d in (1, 2) for name, answer in SEPARATE.items()
    }


def test_an_adjustment_over_all_comparisons_does_not_inflate_each(call):
    table = long_table("contrast")
    result = call(table.assign(padj=false_discovery_control(table["pvalue"])))
    assert families(result) == SEPARATE
    assert not reading_codes(result)


def test_each_sheet_is_a_family_and_one_can_be_chosen(call):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        pd.DataFrame({"sample": ["a", "b"], "reads": [1.5, 2]}).to_excel(
            writer, sheet_name="samples"
        )
        PARTS["T cells"].to_excel(writer, sheet_name="T")
        PARTS["B/cells"].drop(columns="stat").to_excel(writer, sheet_name="B")
    result = call(file.getvalue())
    assert families(result) == dict(zip("TB", SEPARATE.values(), strict=True))
    assert result.annotated["stat"].isna().sum() == 150
    assert families(call(file.getvalue(), sheet="B")) == {"all": SEPARATE["B/cells"]}
    with pytest.raises(InputError, match=r"no sheet 'C'.*'T', 'B'"):
        call(file.getvalue(), sheet="C")


def test_a_bad_sheet_is_refused_and_not_skipped(call):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        deseq2().to_excel(writer, sheet_name="good")
        deseq2().assign(pvalue=1.5).to_excel(writer, sheet_name="bad")
    with pytest.raises(InputError, match="sheet 'bad': row 2, column 'pvalue'"):
        call(file.getvalue())


def test_a_family_without_p_values_is_reported_as_empty(call):
    table = long_table("cluster")
    table.loc[table["cluster"] == "B/cells", ["pvalue", "padj"]] = None
    assert families(call(table)) == SEPARATE | {"B/cells": (0, 0)}
