"""The compose deployment on a real container engine: `make test-containers`."""
