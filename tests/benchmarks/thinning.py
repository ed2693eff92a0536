"""Known effects in real RNA-seq counts: `make benchmark-real COUNTS=counts.tsv`.

The table has ids and then replicates of one condition, at least twelve. Needs Rscript with the
packages edgeR, DESeq2, sva, IHW, qvalue, fdrtool and data.table.
"""

import argparse
import logging
import math
import tempfile

import thinning_peers
import thinning_stable

STUDIES = {"stable": thinning_stable.report, "peers": thinning_peers.report}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts")
    parser.add_argument("--only", choices=STUDIES, help="run one study")
    parser.add_argument("--cache", help="a folder that keeps R's draws from these counts")
    parser.add_argument("--most-draws", type=int, default=math.inf, help="for a quick trial")
    arguments = parser.parse_args()

    logging.getLogger("supportline").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        for name in [arguments.only] if arguments.only else STUDIES:
            STUDIES[name](arguments.counts, arguments.cache or scratch, arguments.most_draws)
