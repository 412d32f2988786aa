-- Evicts cache entries until so many more `bytes` fit. Replies whether more must go.
allow_writes()
return trim_cache(args.bytes)
