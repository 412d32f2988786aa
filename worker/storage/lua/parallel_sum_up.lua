-- The finished parts, if all are there and are this version's.
local version, parts, seconds = unpack(redis.call('HMGET', key.record, 'tree_version', 'parts', 'seconds'))
if version ~= args.tree_version or parts == '0' or not is_whole() then return false end
local root, promise = unpack(redis.call('HMGET', key.tally, 'root', 'promise'))
return {root, promise, parts, seconds, redis.call('LRANGE', key.tree_parts, 0, -1),
    redis.call('HEXISTS', key.tally, 'refuted'), redis.call('HEXISTS', key.tally, 'reduction')}
