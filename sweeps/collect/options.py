"""The arguments of `sweeps collect`. Every command's start imports this, so it imports nothing heavy."""

import argparse


def add_collect_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", choices=["prometheus"], help="or any server with its query API that holds node_exporter's series")
    add("url", metavar="URL", help="such as http://localhost:9090")
    add("--out", required=True, metavar="FILE.parquet", help="where to save it")
    add("--days", default="7", metavar="N", help="how far back; by default 7")
    add("--end", metavar="TIME", help="up to this Unix time or date, in UTC unless it has a zone; by default now")
    add("--step", default="60s", metavar="TIME", help="time between samples; by default 60s")
    add("--selector", action="append", default=[], metavar="LABELS", help="""only these series, as in 'job="node"'""")
    add("--host-label", default="instance", metavar="LABEL", help="the label that names a host; by default instance")
    add("--token-env", metavar="NAME", help="the environment variable with a bearer token; by default PROMETHEUS_TOKEN")
    add("--timeout", default="60s", metavar="TIME", help="how long to wait for a reply; by default 60s")
