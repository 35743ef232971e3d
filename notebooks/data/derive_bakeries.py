"""Write bakeries.csv beside this file, from the source archive of ddop 0.7.6.

pip download --no-deps --no-binary ddop ddop==0.7.6
python derive_bakeries.py ddop-0.7.6.tar.gz
"""

import sys
import tarfile
from pathlib import Path

import pandas as pd

STORES, YEAR = 8, 2018
FOLDER = "ddop-0.7.6/ddop/datasets/data"

with tarfile.open(sys.argv[1]) as archive:
    rows = pd.read_csv(archive.extractfile(f"{FOLDER}/bakery_data.csv"))
    rows["demand"] = pd.read_csv(archive.extractfile(f"{FOLDER}/bakery_target.csv"))

stores = sorted(rows["store"].unique())[:STORES]
rows = rows[rows["store"].isin(stores) & (rows["year"] == YEAR)]
daily = rows.pivot(index="date", columns=["store", "product"], values="demand")
daily = daily.sort_index(axis="columns")
daily.columns = [f"store {store}: {product}" for store, product in daily.columns]
daily.to_csv(
    Path(__file__).with_name("bakeries.csv"), float_format="%.10g", lineterminator="\n"
)
