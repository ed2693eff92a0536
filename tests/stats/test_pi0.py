import numpy as np
import pandas as pd
import pytest
from support import EXAMPLE, pvalues
from supportline import estimate_pi0

METHODS = ["storey", "smoother", "bootstrap", "limma"]
# From R 4.2 with qvalue 2.30 and limma 3.54.
FROM_R = {
    "airway": [0.6258381761, 0.6095491545, 0.6257264193, 0.6616210400],
    "leukaemia": [0.9267326733, 0.9328140951, 0.9241736481, 0.9318692853],
}


@pytest.mark.parametrize("table", FROM_R)
def test_estimates_equal_rs(table):
    if table == "airway":
        p = pd.read_csv(EXAMPLE / "airway_deseq2.csv.gz").dropna()["pvalue"]
    else:
        p = pd.read_csv(EXAMPLE / "all_limma.tsv.gz", sep="\t")["P.Value"]
    for method, expected in zip(METHODS, FROM_R[table], strict=True):
        tolerance = 1e-4 if method == "smoother" else 1e-9
        assert estimate_pi0(p, method) == pytest.approx(expected, abs=tolerance)


def test_storey_counts_strictly_above_lambda_and_is_not_capped():
    assert estimate_pi0([0.5, 0.5, 0.5, 0.6]) == 1
    assert estimate_pi0([0.7, 0.8, 0.9, 1.0]) == 2.5


def test_automatic_lambda_depends_on_the_number_of_tests():
    p = pvalues(1024)
    assert estimate_pi0(p, lam="auto") == pytest.approx(estimate_pi0(p, lam=0.75))


@pytest.mark.parametrize("method", METHODS[1:])
def test_no_valid_input_fails(method):
    rng = np.random.default_rng(0)
    cases = [[], [0.0], [1.0], [0.0] * 30, [1.0] * 30]
    cases += [rng.random(50) * top for top in (0.01, 0.5, 0.94, 1) for _ in range(20)]
    assert all(0 < estimate_pi0(p, method) <= 1 for p in cases)


def test_an_unusable_estimate_falls_back_to_one_with_a_warning(caplog):
    assert estimate_pi0(np.linspace(0, 0.04, 50), "bootstrap") == 1
    assert "pi0_fallback" in caplog.text
