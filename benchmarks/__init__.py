"""Speed and memory beside other tools. Run `make benchmarks`, or `python -m benchmarks NAME`."""
