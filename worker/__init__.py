"""Jobs in Redis and the processes that run them. Nothing here knows about HTTP."""

import satbound  # noqa: F401  (it keeps the released module paths importing)
