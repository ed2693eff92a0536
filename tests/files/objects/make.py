"""Makes this folder's h5ad files from simulated counts: python make.py, with scanpy."""

if __name__ == "__main__":
    import numpy as np
    import pandas as pd
    import scanpy as sc

    rng = np.random.default_rng(1)
    kinds = np.repeat([0, 1, 2], 15)
    means = 3 * np.exp(rng.normal(size=(3, 120)) * (rng.random((3, 120)) < 0.2))
    cells = sc.AnnData(np.log1p(rng.poisson(means[kinds])).astype("float32"))
    cells.var_names = [f"G{n}" for n in range(120)]
    cells.obs["kind"] = pd.Categorical(np.array(["B", "NK", "T cell"])[kinds])
    cells[:2, :2].write_h5ad("unranked.h5ad")
    sc.tl.rank_genes_groups(cells, "kind", method="wilcoxon")
    sc.tl.rank_genes_groups(cells, "kind", groups=["NK"], reference="B", key_added="pair")
    sc.get.rank_genes_groups_df(cells, None).to_csv("scanpy.csv", index=False)
    cells.write_h5ad("scanpy.h5ad", compression="gzip")
