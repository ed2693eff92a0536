import pandas as pd
import pytest
from support import save
from supportline import InputError
from supportline.samples.matrix import matrix_of_frame
from supportline.samples.sample_sheet import read_sample_sheet


def matrix(*names):
    return matrix_of_frame(pd.DataFrame(1, ["g1", "g2"], names))


@pytest.mark.parametrize(
    ("in_matrix", "in_sheet"),
    [
        (["0869", "869", "12"], ["0869", "869", "12"]),
        (["0869", "0870", "0012"], ["869", "870", "12"]),
        (["X1.a", "X1.b", "wt.1"], ["1-a", "1-b", "WT 1"]),
        (["1_11", "11_1", "1_1"], ["1-11", "11-1", "1-1"]),
        (["bam/s1.bam", "bam/s10.bam", "bam/s2.bam"], ["s1", "s10", "s2"]),
        (["s1", "s10", "s2"], ["/x/s1.bam", "/x/s10.bam", "/x/s2.bam"]),
        (["X.x.s1.bam", "X.x.s1.b.bam", "X.x.s10.bam"], ["s1", "s1-b", "s10"]),
        (["a_S1_L001", "b_S2_L001", "c_S3_L001"], ["a", "b", "c"]),
        (["3", "1", "2"], ["3", "1", "2"]),
    ],
)
def test_samples_are_found_however_their_names_were_changed(tmp_path, in_matrix, in_sheet):
    sheet = pd.DataFrame({"group": ["x", "y", "z"], "library": in_sheet})[::-1].set_axis([1, 2, 3])
    for given in (sheet, save(tmp_path / "s", sheet)):
        assert read_sample_sheet(given, matrix(*in_matrix))["group"] == ("x", "y", "z")


@pytest.mark.parametrize(
    "text",
    [
        "sample,group,sex\na,T,M\nb,day 2,F\nother,N,F\n",
        "group\tsex\na\tT\tM\nb\tday 2\tF\n",
        "group\na\tT\nb\tday 2\n",
        "Our samples\n\nsample;group;dose\na;T;0,5\nb;day 2;1,5\n",
        "# a note\n#id\tgroup\nb\tday 2\na\tT\nc\tNA\n",
        "sample,fastq_1,fastq_2,group\na,1.fq,,T\na,2.fq,,T\nb,3.fq,,day 2\n",
    ],
)
def test_every_layout_gives_the_groups(tmp_path, text):
    traits = read_sample_sheet(str(save(tmp_path / "s", text)), matrix("a", "b", "c"))
    assert traits["group"] == ("T", "day 2", None)


def test_values_that_differ_among_a_samples_rows_are_joined():
    sheet = pd.DataFrame({"sample": list("aab"), "lane": [2, 1, 1]})
    assert read_sample_sheet(sheet, matrix("a", "b"))["lane"] == ("1;2", "1")


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("sample,group,replicate\np,wt,1\nq,ko,2\n", "none of its columns names the samples"),
        ("wt_1,x\nwt_2,x\nko_1,y\nko_2,y\n", "Add a header"),
    ],
)
def test_a_sheet_that_does_not_name_the_samples_is_refused(tmp_path, text, says):
    with pytest.raises(InputError, match=says):
        read_sample_sheet(save(tmp_path / "s", text), matrix("wt_1", "wt_2", "ko_1", "ko_2"))
