import gzip
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

anndata.settings.allow_write_nullable_strings = True
means = pd.read_csv("table.csv", index_col=0, keep_default_na=False).replace("NA", "nan").astype(float).T
obs = pd.DataFrame({"timepoint": [*means.index] * 2, "cell_type": list("BT") * 4}, index=list("abcdefgh"))
cells = anndata.AnnData(sparse.csr_matrix(np.r_[means - 1.5, means + 1.5]), obs, pd.DataFrame(index=means.columns))
cells.layers["dense"], cells.layers["csc"] = cells.X.toarray(), cells.X.tocsc()
cells.write_h5ad(path := Path("cells.h5ad"))
Path("cells.h5ad.gz").write_bytes(gzip.compress(path.read_bytes()))
path.unlink()
