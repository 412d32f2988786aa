"""The HTTP API and the `satbound` command. Nothing here knows Redis keys or kernel arrays."""

import satbound  # noqa: F401  (it keeps the released module paths importing)
