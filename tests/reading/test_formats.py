"""Each tool's columns, filled from one made-up experiment whose answer is known."""

import re

import numpy as np
import pandas as pd
import pytest
from support import codes, defined_hits, deseq2, reading_codes, save
from supportline import InputError

TRUTH = deseq2()
PARTS = {
    "id": TRUTH.index,
    "p": TRUTH["pvalue"],
    "padj": TRUTH["padj"],
    "bonferroni": np.minimum(TRUTH["pvalue"] * len(TRUTH), 1),
    "effect": TRUTH["log2FoldChange"],
    "mean": TRUTH["baseMean"],
    "counts": TRUTH["baseMean"].round(),
    "log": -np.log10(TRUTH["pvalue"]),
    "root": np.sqrt(TRUTH["pvalue"]),
    "percent": 100 * TRUTH["padj"],
    "signed_p": TRUTH["pvalue"] * np.sign(TRUTH["log2FoldChange"]),
    "rounded": TRUTH["pvalue"].round(3),
    "ln": np.log(TRUTH["pvalue"]),
    "ln_padj": np.log(TRUTH["padj"]),
    "signed_log": np.log10(TRUTH["pvalue"]),
    "number": np.arange(1, len(TRUTH) + 1),
    "signed_noise": np.random.default_rng(1).normal(size=len(TRUTH)),
    "decoy": np.random.default_rng(0).random(len(TRUTH)),
}
# name=part fills a column; a name alone gets numbers that could pass for p-values.
TOOLS = {
    "DESeq2": "=id,baseMean=mean,log2FoldChange=effect,lfcSE,stat,pvalue=p,padj=padj",
    "nf-core": "gene_id=id,baseMean=mean,log2FoldChange=effect,lfcSE,pvalue=p,padj=padj",
    "topTable": "=number,PROBEID=id,SYMBOL=x,logFC=effect,AveExpr=mean,P.Value=p,adj.P.Val=padj,B",
    "GEO2R": "ID=id,adj.P.Val=padj,P.Value=p,t,B,logFC=effect,GENE_SYMBOL=x",
    "edgeR": "s1=counts,logFC=effect,logCPM,PValue=p,FDR=padj,direction=up,Acc=id",
    "sleuth": "target_id=id,pval=p,qval=padj,b=effect,se_b,mean_obs=mean",
    "Cuffdiff": "test_id=id,gene_id=x,gene=x,sample_1=a,sample_2=b,status=OK,"
    "value_1,log2(fold_change)=effect,p_value=p,q_value=padj,significant=no",
    "Seurat": "=id,p_val=p,avg_log2FC=effect,pct.1,pct.2,p_val_adj=bonferroni",
    "Seurat 3": "=id,p_val=p,avg_logFC=effect,pct.1,pct.2,p_val_adj=bonferroni",
    "scanpy": "=number,names=id,scores,logfoldchanges=effect,pvals=p,pvals_adj=padj",
    "muscat": "=number,gene=id,cluster_id=B,logFC=effect,p_val=p,p_adj.glb,p_adj.loc=padj",
    "MSstats": "=number,Protein=id,Label=a-b,log2FC=effect,SE,Tvalue,DF,pvalue=p,adj.pvalue=padj",
    "plain": "Gene Symbol=id,Log2 Fold Change=effect,P-VALUE=p,Adjusted P-value=padj",
    "unknown id first": "gname=id,logFC=effect,pvalue=p,symbol=x",
    "intercept": "=id,Coef.(Intercept),Coef.b=effect,t.b,P.value.(Intercept),P.value.b=p,F.p.value",
    "subscript": "Name=id,Log\u2082 fold change=effect,P-value=p,FDR p-value=padj",
    "another test's q": "Accession=id,Exp. q-value: Combined,logFC=effect,Ratio P-Value=p",
    "bare p": "name=id,lfc=effect,q=padj,p=p",
    "raw and corrected": "Feature ID=id,logFC=effect,FDR p-value=padj,Unadjusted p-value=p",
    "words apart": "id=id,logFC=effect,p-value (BH)=padj,p-value (t-test)=p,pvalue_rank=number",
    "-log10": "ID=id,log2(fold change)=effect,-log10(Pvalue)=log",
    "log10": "ID=id,logFC=effect,log10p=signed_log,neg_log10_padj",
    "ln, confirmed": "motif=id,logFC=effect,Log P-value=ln,q-value (Benjamini)=padj",
    "unknown name, confirmed": "term=id,logFC=effect,noise,chance=p,FDR=padj",
    "no name known": "what=id,logFC=effect,noise,x1=padj,x2=p",
    "ALDEx2": "=id,effect=effect,we.ep=p,we.eBH=padj",
    "Progenesis": "Accession=id,Anova (p)=p,q Value=padj,Max fold change,logFC=effect",
    "MSstats in log10": "Protein=id,Label=a-b,log10FC=effect,pvalue=p,adj.pvalue=padj",
    "Seurat 1": "=id,p_val=p,avg_diff=effect,pct.1,pct.2",
    "doubtful effect": "gene=id,drift=signed_noise,change=effect,pvalue=p",
    "row numbers first": "id=number,gene_id=id,logFC=effect,pvalue=p",
    "Atlas's names, raw": "Gene ID=id,g1_g2.p-value=p,g1_g2.FDR=padj,g1_g2.log2foldchange=effect",
    "scran": "=id,Top=number,p.value=p,FDR=padj,summary.logFC=effect,logFC.2,logFC.3",
    "both in logarithms": "=id,log.p.value=ln,log.FDR=ln_padj,logFC=effect",
    "NEBULA": "logFC_(Intercept),logFC_x=effect,se_x,p_(Intercept),p_x=p,gene=id",
    "adjusted, named as raw": "=id,logFC=effect,P-value=p,multtest.p.value=padj",
    "raw, named as adjusted": "CycID=id,BH.Q=padj,ADJ.P=p,logFC=effect",
    "signed ratio": "name=id,a_vs_b_p.val=p,a_vs_b_p.adj=padj,a_vs_b_ratio=effect",
    "effect beside its size": "id=id,Absolute AVG Log2 Ratio,AVG Log2 Ratio=effect,Pvalue=p",
    "isoforms": "isoform_id=id,gene_id=number,dIF=effect,pvalue=p",
    "TCC": "gene_id=id,a.value=mean,m.value=effect,p.value=p,q.value=padj",
    "percent": "id=id,logFC=effect,p-value=p,FDR (%)=percent",
    "percent by name only": "id=id,logFC=effect,p-value=p,FDR (%)=padj",
    "restated": "id=id,logFC=effect,signed_pvalue=signed_p,pvalue=p,padj=padj,pvalue_3=rounded",
    "both beside their logs": "=id,lfc=effect,pval=p,padj=padj,ln(pval)=ln,ln(padj)=ln_padj",
    "raw beside log": "ID=id,logFC=effect,minusLog10PValue,pvalue=p",
}


def table(layout):
    names, parts = zip(*(column.partition("=")[::2] for column in layout.split(",")), strict=True)
    columns = [np.broadcast_to(PARTS.get(part or "decoy", part), len(TRUTH)) for part in parts]
    return pd.DataFrame(dict(enumerate(columns))).to_csv(header=names, index=False)


def assert_right(result, family="all"):
    hits = result.hits("sl", 0.2).query("test_family == @family")
    expected = TRUTH.sort_values("pvalue").head(defined_hits(TRUTH["pvalue"], "sl", 0.2))
    assert hits["feature_id"].tolist() == expected.index.tolist()
    np.testing.assert_allclose(hits["test_effect"], expected["log2FoldChange"])


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool_is_read_without_options(call, cli, tmp_path, tool):
    result = call(table(TOOLS[tool]))
    assert_right(result)
    for mean in re.findall(r"([^,]+)=mean\b", TOOLS[tool]):
        assert f"mean column {mean}" in " ".join(cli("inspect", tmp_path / "table.dat")[1].split())
    compares_cells = tool.startswith(("Seurat", "scanpy", "scran"))
    assert reading_codes(result) == ({"cells_as_replicates"} if compares_cells else set())


def test_swapped_names_are_overruled_and_the_user_is_told(cli, call, tmp_path):
    text = table("gene=id,logFC=effect,pvalue=padj,padj=p")
    assert_right(call(text))
    said = cli("call", save(tmp_path / "t", text), "--out", tmp_path / "out")[2]
    assert "pvalue column: padj (correcting 'padj' reproduces 'pvalue')" in said


def test_galaxy_has_no_header(call):
    assert_right(call(TRUTH.to_csv(sep="\t", header=False)))
    with pytest.raises(InputError, match="no header"):
        call(TRUTH.iloc[:, ::-1].to_csv(sep="\t", header=False))


@pytest.mark.parametrize(
    ("layout", "families"),
    [
        (
            "id=id,neg|score,neg|p-value=p,neg|fdr=padj,neg|lfc=effect,pos|score,pos|p-value,pos|lfc",
            "neg,pos",
        ),
        (
            "Gene=id,sgRNA=4,d_0|beta,d_0|p-value,d|beta=effect,d|p-value,d|wald-p-value=p,d|wald-fdr=padj",
            "d|wald,d_0,d",
        ),
        (
            "=id,AveExpr,Coef.A=effect,Coef.AB,t.A,t.AB,P.value.A=p,P.value.AB,P.value.adj.A=padj,F,F.p.value",
            "A,AB,F",
        ),
        (
            "=id,a_p_val=p,a_avg_log2FC=effect,a_pct.1,a_p_val_adj=bonferroni,b_p_val,b_avg_log2FC",
            "a,b",
        ),
        ("gene=id,x_log2FC=effect,x_pvalue=p,x_padj=padj,y_log2FC,y_pvalue", "x,y"),
        ("gene=id,x_log2FC=effect,x_pvalue=p,y_pvalue=root", "x,y"),
        ("gene=id,x_log2FC=effect,x_pvalue=p,x_padj=padj,y_pvalue=root", "x,y"),
    ],
    ids=[
        "MAGeCK RRA",
        "MAGeCK MLE",
        "write.fit",
        "FindConservedMarkers",
        "merged",
        "alike",
        "one proved",
    ],
)
def test_each_p_value_column_is_a_family_with_its_own_companions(call, layout, families):
    result = call(table(layout))
    assert set(result.summary["family"]) == set(families.split(","))
    assert len(result.annotated) == len(TRUTH) * len(families.split(","))
    assert_right(result, families.split(",")[0])
    assert "adjusted_mismatch" not in reading_codes(result)


def test_choosing_one_of_several_p_value_columns_keeps_its_companions(call):
    layout = "gene=id,y_log2FC,y_pvalue,y_padj,x_log2FC=effect,x_pvalue=p,x_padj=padj"
    result = call(table(layout), columns={"pvalue": "x_pvalue"})
    assert_right(result)
    assert not reading_codes(result)


def test_any_table_is_read_through_columns(call):
    columns = {"id": "what", "pvalue": "chance", "effect": "size"}
    assert_right(call(table("other=x,what=id,size=effect,chance=p"), columns=columns))


@pytest.mark.parametrize(
    ("layout", "says"),
    [
        ("gene=id,pvalue=p,P.Value", "both 'pvalue' and 'P.Value'.*--pvalue-column"),
        ("gene=id,pvalue=p,pvalue", "both 'pvalue' and 'pvalue.1'"),
        ("gene=id,-log(p)=log", "base 10"),
        ("gene=id,-10*log10(p)=log", "scaled"),
        ("gene=id,log10 pvalue=effect", "sign"),
    ],
)
def test_what_is_not_plainly_raw_is_refused(call, layout, says):
    with pytest.raises(InputError, match=says):
        call(table(layout))


@pytest.mark.parametrize(
    "layout",
    [
        "gene=id,log2_fold_change=effect,pval_adj=padj",
        "gene=id,logFC=effect,FDR p-value=padj",
        "gene=id,logFC=effect,q-value(%)=percent",
        "gene=id,logFC=effect,Bonferroni=bonferroni,FDR=padj",
        "Gene ID=id,Gene Name=x,g1_g2.p-value=padj,g1_g2.log2foldchange=effect",
    ],
)
def test_adjusted_values_alone_give_the_hits_of_the_raw_ones(call, layout):
    result = call(table(layout))
    hits = TRUTH["pvalue"].nsmallest(defined_hits(TRUTH["pvalue"], "sl", 0.2))
    assert set(result.hits("sl", 0.2)["feature_id"]) == set(hits.index)
    assert reading_codes(result) == {"from_adjusted"}


def test_the_users_word_overrules_a_tool_that_is_known_by_its_names(call):
    layout = "Gene ID=id,Gene Name=x,g1_g2.p-value=p,g1_g2.log2foldchange=effect"
    assert_right(call(table(layout), columns={"pvalue": "g1_g2.p-value"}))


def test_a_row_of_column_types_is_no_data(call):
    header, rows = table(TOOLS["plain"]).split("\n", 1)
    assert_right(call(f"{header}\n#!{{Type}}T,N,N,N\n{rows}"))


def test_a_signed_column_that_does_not_go_with_the_evidence_is_only_suggested(call, caplog):
    result = call(table("gene=id,change=signed_noise,pvalue=p"))
    assert result.summary["n_up"].isna().all()
    assert "no_effect" in codes(result)
    assert "'change'" in caplog.text


@pytest.mark.parametrize(
    ("column", "says"),
    [("log2FC", "(2-fold)"), ("log10FC", "(10-fold)"), ("beta", "absolute beta of at least 1.")],
)
def test_a_smallest_effect_is_explained_on_the_columns_own_scale(cli, tmp_path, column, says):
    path = save(tmp_path / "t", table(f"gene=id,{column}=effect,pvalue=p"))
    assert says in cli("call", path, "--out", tmp_path / "out", "--min-effect", 1)[2]


def test_ids_that_a_spreadsheet_rounded_get_a_warning(call):
    text = table("gene=number,logFC=effect,pvalue=p") + "1.01E+08,1,0.5\n"
    assert reading_codes(call(text)) == {"rounded_ids"}


def test_an_adjusted_column_is_refused_even_when_chosen(call):
    with pytest.raises(InputError, match="holds adjusted values"):
        call(TRUTH, columns={"pvalue": "padj"})


def test_several_effects_for_one_p_value_give_no_direction(call):
    summary = call(table("Symbol=id,logFC.a=effect,logFC.b,logCPM,F,PValue=p,FDR=padj")).summary
    assert summary["n_up"].isna().all()


def test_cuffdiff_rows_that_are_not_ok_are_never_tested(call):
    text = table(TOOLS["Cuffdiff"]) + "extra,x,x,a,b,NOTEST,0,0,0.00001,1,no\n"
    for setting in ("upstream", "none"):
        result = call(text, filter=setting)
        assert_right(result)
        assert result.annotated["test_status"].iloc[-1] == "filtered_upstream"
