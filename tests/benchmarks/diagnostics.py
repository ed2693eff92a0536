"""How often the shape warnings fire, rightly and wrongly: `make benchmark-diagnostics`."""

import sys
from pathlib import Path

import numpy as np
from supportline.analysis.checks import shape_notices

sys.path.insert(0, str(Path(__file__).parents[1]))
from shapes import MISSHAPEN, sound

SIZES = (200, 2000, 20_000)
TABLES = 2000


def main():
    rng = np.random.default_rng(1)

    def row(title, draw, code=None):
        cells = []
        for m in SIZES:
            found = [{n.code for n in shape_notices(np.sort(draw(rng, m)))} for _ in range(TABLES)]
            named = f" ({np.mean([code in codes for codes in found]):.0%})" if code else ""
            cells.append(f"{np.mean(list(map(bool, found))):.1%}{named}")
        print("|", " | ".join([title, *cells]), "|")

    print("| p-values |", " | ".join(f"{m:,} tests" for m in SIZES), "|\n|---|---|---|---|")
    for signal in (0, 0.1, 0.4):
        row(f"sound, {signal:.0%} signal", lambda rng, m, signal=signal: sound(rng, m, signal))
    for code, draw in MISSHAPEN.items():
        row(f"`{code}`", draw, code)


if __name__ == "__main__":
    main()
