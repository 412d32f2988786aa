-- A parallel job's counts, if all are there and are this version's. With them come its seconds,
-- whether the formula is refuted, and whether the token still holds a subproblem.
local version, seconds, refuted = unpack(redis.call('HMGET', key.record(id), 'tree_version', 'seconds', 'refuted'))
if version ~= args.tree_version or not is_whole(id) then return false end
return {redis.call('LRANGE', key.counts(id), 0, -1), seconds, refuted, subproblem_of(args.token)}
