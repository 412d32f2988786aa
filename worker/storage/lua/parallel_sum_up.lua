-- The finished parts, if all are there and are this version's, and whether they refute the formula.
local version, parts, seconds = unpack(redis.call('HMGET', key.record, 'tree_version', 'parts', 'seconds'))
if version ~= args.tree_version or parts == '0' or not is_whole() then return false end
return {redis.call('LRANGE', key.tree_parts, 0, -1), seconds, redis.call('HEXISTS', key.tally, 'refuted')}
