-- Puts one part in the place of the first few. Whoever did so first has changed `joins`.
local has_all = redis.call('LLEN', key.tree_parts) >= tonumber(args.count)
if unfinished and has_all and (redis.call('HGET', key.tally, 'joins') or '') == args.joins then
    redis.call('HINCRBY', key.tally, 'joins', 1)
    redis.call('HINCRBY', key.tally, 'joined', args.count - 1)
    local freed = #table.concat(redis.call('LRANGE', key.tree_parts, 0, args.count - 1))
    set_working_bytes(working_bytes() - freed + #args.joined)
    redis.call('LTRIM', key.tree_parts, args.count, -1)
    redis.call('LPUSH', key.tree_parts, args.joined)
end
