"""Prints actxps's least seconds of two, its deaths and its years of exposure.

It runs in actxps's own environment. Arguments: a file of records, and the study's last day. actxps
cuts at 1 January alone, and gives a death its whole year, so it does less and counts more years.
"""

import sys
import timeit

import actxps
import polars as pl

lives = pl.read_csv(sys.argv[1], try_parse_dates=True).select(
    "sex",
    "date_of_birth",
    pol_num="id",
    issue_date="entry_date",
    term_date="exit_date",
    status=pl.col("exit_reason").fill_null("active"),
)


def count():
    exposed = actxps.ExposedDF.expose_cy(
        lives, sys.argv[2], target_status="death", default_status="active"
    )
    year = pl.col("cal_yr").dt.year()
    keys = (year - pl.col("date_of_birth").dt.year()).alias("age"), year, "sex"
    deaths = (pl.col("status") == "death").sum()
    return exposed.data.group_by(*keys).agg(deaths, pl.col("exposure").sum())


taken, cells = min(timeit.repeat(count, number=1, repeat=2)), count()
print(taken, cells["status"].sum(), cells["exposure"].sum())
