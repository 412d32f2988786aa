-- Puts `merged` in the place of the first so many counts, unless those have changed meanwhile.
local has_all = redis.call('LLEN', key.counts(id)) >= tonumber(args.count)
if is_unfinished(key.record(id)) and has_all then
    local replaced = table.concat(redis.call('LRANGE', key.counts(id), 0, args.count - 1))
    if redis.sha1hex(replaced) ~= args.digest then return false end
    redis.call('HINCRBY', key.sums(id), 'merged', args.count - 1)
    add_working_bytes(id, #args.merged - #replaced)
    redis.call('LTRIM', key.counts(id), args.count, -1)
    redis.call('LPUSH', key.counts(id), args.merged)
end
