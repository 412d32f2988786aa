"""Jobs in Redis and the processes that run them. Nothing here knows about HTTP."""
