"""Counts the rows of some logs by country, on a Dask cluster.

    python dask_countries.py geo.rmi "logs/*.csv" [SCHEDULER]

The logs have a column `address`. Without a scheduler's address, it starts a cluster on this machine.
"""

import sys

import dask.dataframe as dd
import pandas as pd
from distributed import Client, LocalCluster

import rmi_opt


def with_countries(log: pd.DataFrame, geo: rmi_opt.IndexFile) -> pd.DataFrame:
    # Dask keeps the cores busy already.
    return log.assign(country=geo.get(log["address"], threads=1))


def count(client: Client, geo: rmi_opt.IndexFile, logs: dd.DataFrame) -> None:
    # Each worker is sent the open file once, so it needs no access to the file itself.
    sent = client.scatter([geo], broadcast=True)[0]
    # Even an empty column gets all of the file's countries as its categories.
    located = logs.map_partitions(with_countries, sent, meta=with_countries(logs.head(0), geo))
    counts = located["country"].value_counts().compute()
    for country, rows in counts[counts > 0].sort_values(ascending=False).items():
        print(country, rows)


def main() -> None:
    path, logs, *scheduler = sys.argv[1:]
    cluster = scheduler[0] if scheduler else LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    with Client(cluster) as client:
        count(client, rmi_opt.open(path), dd.read_csv(logs))


if __name__ == "__main__":
    main()
