import gzip

import pytest
from support import codes, save
from supportline import InputError
from supportline.annotation import gff

TABLE = "gene,pvalue\nENSG02,0.01\nENSG01.7,0.2\nunknown,0.5\nENSG02,0.9\n"
GTF = """#!genome-build test
1\ts\tgene\t10\t90\t.\t+\t.\tgene_id "ENSG01.3"; gene_name "ONE"; gene_biotype "lncRNA";
1\ts\texon\t10\t20\t.\t+\t.\tgene_id "ENSG01.3"; gene_name "ONE"; gene_biotype "lncRNA";
1\ts\texon\t50\t90\t.\t+\t.\tgene_id "ENSG01.3"; gene_name "ONE"; gene_biotype "lncRNA";
X\ts\tgene\t5\t8\t.\t-\t.\ta_gene_id "no"; gene_id "ENSG02.1"; gene_type "snRNA"; gene_name "T;WO";
X\ts\texon\t5\t8\t.\t-\t.\ta_gene_id "no"; gene_id "ENSG02.1"; gene_type "snRNA"; gene_name "T;WO";
"""
GFF3 = """##gff-version 3
1\ts\tncRNA_gene\t10\t90\t.\t+\t.\tID=gene:ENSG01;Name=ONE;biotype=lncRNA;description=a%3B b
###
1\ts\texon\t10\t20\t.\t+\t.\tID=exon:1;Parent=gene:ENSG01
X\ts\tgene\t5\t8\t.\t-\t.\tID=ENSG02;gene_name=T%3BWO;gene_type=snRNA
##FASTA
>1
ACGT
"""
FILES = {
    "gtf": GTF,
    "packed gtf": gzip.compress(GTF.encode()),
    "gtf without gene lines": "".join(x for x in GTF.splitlines(True) if "\tgene\t" not in x),
    "gff3": GFF3,
    "table": "gene_id\tsymbol\tgene_type\nENSG01\tONE\tlncRNA\nENSG02\tT;WO\tsnRNA\nENSG02\tx\ty\n",
    "biomart": "Gene stable ID,Gene name,Gene type\nENSG01,ONE,lncRNA\nENSG02,T;WO,snRNA\n",
}


@pytest.mark.parametrize("kind", FILES)
def test_ids_match_with_or_without_versions_and_no_row_is_added_or_lost(call, tmp_path, kind):
    result = call(TABLE, annotation=save(tmp_path / "genes", FILES[kind]))
    rows = result.annotated.fillna("-")
    assert rows["symbol"].tolist() == ["T;WO", "ONE", "-", "T;WO"]
    assert rows["gene_type"].tolist() == ["snRNA", "lncRNA", "-", "snRNA"]
    assert "low_annotation_match" not in codes(result)
    if "gtf" in kind or kind == "gff3":
        assert rows.loc[1, ["chromosome", "start", "end", "strand"]].tolist() == ["1", 10, 90, "+"]
    if kind == "gff3":
        assert rows.loc[1, "description"] == "a; b"


def test_a_file_of_many_pieces_loses_no_gene(call, tmp_path, monkeypatch):
    monkeypatch.setattr(gff, "_PIECE", 2**20)
    line = '1\ts\tgene\t1\t2\t.\t+\t.\tgene_id "g{0}"; gene_name "n{0}";\n'
    genes = save(tmp_path / "genes", "".join(map(line.format, range(60_000))))
    table = "gene,pvalue\n" + "".join(f"g{i},0.6\n" for i in range(60_000))
    assert call(table, annotation=genes).annotated["symbol"].tolist() == [
        f"n{i}" for i in range(60_000)
    ]


def test_symbols_as_ids_match_too(call, tmp_path):
    rows = call("gene,pvalue\nONE,0.1\n", annotation=save(tmp_path / "genes", GTF)).annotated
    assert rows["gene_type"].tolist() == ["lncRNA"]


def test_a_poor_match_shows_an_id_from_each_side(call, tmp_path, caplog):
    result = call("gene,pvalue\nENSMUSG9,0.1\n", annotation=save(tmp_path / "genes", GTF))
    assert "low_annotation_match" in codes(result)
    assert "'ENSMUSG9'" in caplog.text
    assert "'ENSG01.3'" in caplog.text


@pytest.mark.parametrize("content", ["a,b\nx,y\n", GTF + "1\ts\tgene\n", "##gff-version 3\n"])
def test_a_useless_annotation_is_refused(call, tmp_path, content):
    with pytest.raises(InputError, match="genes: "):
        call(TABLE, annotation=save(tmp_path / "genes", content))
