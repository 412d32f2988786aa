"""The HTTP API and the `satbound` command. Nothing here knows Redis keys or kernel arrays."""
