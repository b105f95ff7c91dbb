"""Reference workloads, each timed beside a peer: `python -m benchmarks [TOPIC]...`."""
