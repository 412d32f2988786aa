-- Stores where the search stands, for whichever attempt comes next.
if unfinished and attempt == args.attempt then redis.call('SET', key.checkpoint, args.checkpoint) end
