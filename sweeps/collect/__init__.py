"""Fetching telemetry from monitoring systems. `api` speaks to Prometheus, and `disks` knows node_exporter."""
