"""The only importer of stormpy: build, solve and read back, in a worker with limits."""
