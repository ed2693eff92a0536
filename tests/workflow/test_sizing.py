import bz2
import gzip
import lzma
import os

import pytest
from support import deseq2, save
from supportline.pipeline.sizing import memory_mb, minutes, unpacked_mb

TEXT = deseq2(25_000).to_csv().encode()


def in_members(text):
    return b"".join(gzip.compress(text[i : i + 60_000]) for i in range(0, len(text), 60_000))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, in_members, bz2.compress, lzma.compress])
def test_the_unpacked_size_is_estimated_from_the_content(tmp_path, pack):
    path = str(save(tmp_path / "table", pack(TEXT)))
    assert unpacked_mb(path) == pytest.approx(len(TEXT) / 1e6, rel=0.3)


def test_requests_grow_with_the_table_and_on_retry(tmp_path):
    size = unpacked_mb(str(save(tmp_path / "table", TEXT)))
    assert memory_mb("call_hits", size, 1) > memory_mb(
        "call_hits", unpacked_mb(str(tmp_path / "later")), 1
    )
    assert memory_mb("call_hits", size, 3) == 4 * memory_mb("call_hits", size, 1)
    assert minutes("call_hits", size, 2) == 2 * minutes("call_hits", size, 1)


def test_an_h5ad_files_matrix_asks_for_no_memory(tmp_path):
    os.truncate(path := save(tmp_path / "cells", b"\x89HDF"), 20 * 10**9)
    assert unpacked_mb(str(path)) < 1000
