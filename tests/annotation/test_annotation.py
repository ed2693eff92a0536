import gzip

import pytest
from support import codes, deseq2, read_text_tsv, save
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


def gff_lines(*lines):
    """Each line as its chromosome, type, start, end and attributes."""
    return "".join("{}\ts\t{}\t{}\t{}\t.\t+\t.\t{}\n".format(*line) for line in lines)


NAMED = 'gene_id "ENSG07.5_2"; transcript_id "ENST01.2_1"; gene_name "ONE";'
ENSEMBL = gff_lines(
    (1, "miRNA", 3, 4, "ID=transcript:ENST02;Parent=transcript:ENST01"),
    (1, "gene", 1, 9, "ID=gene:ENSG07;Name=ONE;gene_id=ENSG07"),
    (1, "mRNA", 2, 8, "ID=transcript:ENST01;Parent=gene:ENSG07;Name=ONE-201;transcript_id=ENST01"),
)
REFSEQ = gff_lines(
    (1, "region", 1, 99, "ID=1:1..99;Name=1"),
    (1, "gene", 1, 9, "ID=gene-ONE;Dbxref=GeneID:7;Name=ONE"),
    (1, "mRNA", 2, 8, "ID=rna-NM_01.2;Parent=gene-ONE;Name=NM_01.2;transcript_id=NM_01.2"),
)
STRINGTIE = gff_lines(
    (1, "transcript", 1, 4, 'gene_id "MSTRG.1"; transcript_id "t1"; gene_name "TWO";'),
    (1, "transcript", 5, 9, 'gene_id "MSTRG.1"; transcript_id "t2"; ref_gene_name "ONE";'),
)


@pytest.mark.parametrize(
    ("annotation", "name", "gene"),
    [
        (gff_lines((1, "exon", 1, 9, NAMED)), "ENST01", "ENSG07"),
        (gff_lines((1, "exon", 1, 9, NAMED)), "ENST01.3|ENSG07.5|-|ONE-201|", "ENSG07"),
        (gff_lines((1, "exon", 1, 9, NAMED)), "gene:ENSG07", None),
        (ENSEMBL, "ENST01.4", "ENSG07"),
        (ENSEMBL, "transcript:ENST02", "ENSG07"),
        ("#seqid\tb\tc\tstart\tend\tf\tg\th\ti\n" + ENSEMBL, "ENSG07.5_2", None),
        (REFSEQ, "NM_01", "ONE"),
        (REFSEQ, "rna-NM_01.1", "ONE"),
        (REFSEQ, "gene-ONE", None),
        (REFSEQ, "7", None),
        ("target_id\tens_gene\text_gene\nENST01\tENSG07\tONE\n", "ENST01.1", "ENSG07"),
        ("target_id\tens_gene\text_gene\nENST01\tENSG07\tONE\n", "ENSG07", None),
        ("ENST0001.1\tENSG0007.2\tONE\nENST0002.1\tENSG0008.2\t\n", "ENST0001", "ENSG0007"),
        ("ENSG06\t4933401J01Rik\tGene Expression\nENSG07\tONE\tGene Expression\n", "ENSG07", None),
        (STRINGTIE, "t2", "MSTRG.1"),
        (STRINGTIE.replace("TWO", "ONE"), "MSTRG.1|ONE", None),
        (gff_lines((1, "gene", 1, 9, 'gene_id "FBgn01"; gene_symbol "ONE";')), "FBgn01", None),
    ],
)
def test_ids_match_as_counting_tools_write_them(call, tmp_path, annotation, name, gene):
    rows = call(f"id,pvalue\n{name},0.1\n", annotation=save(tmp_path / "a", annotation)).annotated
    assert (rows["symbol"].item(), rows.iloc[0].get("parent_gene_id")) == ("ONE", gene)


def test_entrez_ids_do_not_match_an_annotations_row_numbers(call, tmp_path):
    genes = save(tmp_path / "a", ",ensembl_gene_id,symbol\n1,ENSG01,ONE\n2,ENSG02,TWO\n")
    assert call("id,pvalue\n2,0.1\n", annotation=genes).annotated["symbol"].isna().all()


def test_tximports_table_gives_each_transcript_its_gene(cli, tmp_path):
    genes = save(tmp_path / "a", '"TXNAME","GENEID"\n"t1","g1"\n"t2","g1"\n')
    table = save(tmp_path / "t", "id,pvalue\nt2,0.1\nt3,0.5\n")
    cli("call", table, "--annotation", genes, "--out", tmp_path / "o")
    rows = read_text_tsv(tmp_path / "o" / "annotated.tsv")
    assert (rows.columns[-1], rows.iloc[:, -1].tolist()) == ("parent_gene_id", ["g1", "NA"])


def test_a_gene_without_a_line_is_what_its_parts_span_on_its_first_chromosome(call, tmp_path):
    lines = [("1", "gene", 1, 9, 'gene_id "a";'), ("1", "exon", 2, 30, 'gene_id "a";')]
    lines += [(c, "exon", at, at + 1, 'gene_id "b";') for c, at in (("X", 50), ("Y", 5), ("X", 70))]
    genes = save(tmp_path / "a", gff_lines(*lines))
    rows = call("id,pvalue\na,0.1\nb,0.5\n", annotation=genes).annotated
    assert rows[["chromosome", "start", "end"]].to_numpy().tolist() == [["1", 1, 9], ["X", 50, 71]]


def test_a_share_just_under_the_whole_is_not_rounded_up(cli, tmp_path):
    genes = save(tmp_path / "a", "id\tsymbol\n" + "".join(f"G{n}\tS\n" for n in range(2999)))
    table = save(tmp_path / "t", deseq2(3000))
    assert (
        "99.9% of the ids" in cli("call", table, "--annotation", genes, "--out", tmp_path / "o")[2]
    )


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


@pytest.mark.parametrize(
    ("attributes", "symbol"),
    [
        ('note "see; gene_id other; gene_name NO"; gene_id "g"; gene_name "YES";', "YES"),
        ('gene_id "g"; gene_name "5%25 #1";', "5%25 #1"),
        ('gene_id "g"; gene "YES"; # old; gene_name "NO";', "YES"),
        ("gene_id g; gene_name YES # checked", "YES"),
        ('gene_id "g"; gene_name "YES";\t# checked', "YES"),
        ('ID=g;Note=5" long;Name=A%25 #1\n>1\nACGT', "A% #1"),
    ],
)
def test_quotes_comments_and_escapes_follow_the_files_format(call, tmp_path, attributes, symbol):
    genes = save(tmp_path / "genes", gff_lines((1, "gene", 1, 9, attributes)))
    assert call("gene,pvalue\ng,0.5\n", annotation=genes).annotated["symbol"].tolist() == [symbol]
