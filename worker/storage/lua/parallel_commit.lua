-- Stores a part, and replies with as many of the offered tasks as are now worth starting.
if not is_holder then return false end
local part = cjson.decode(args.part)
redis.call('HDEL', key.taken, args.task)
local unrefuted = redis.call('HINCRBY', key.record, 'unrefuted', #part.remaining - 1)
if unrefuted == 0 and part.last then
    redis.call('HSET', key.tally, 'refuted', 1)
    redis.call('HSET', key.record, 'unrefuted', 1)
    part.remaining = {part.last}
end
redis.call('HINCRBY', key.record, 'turns', 1)
redis.call('RPUSH', key.tree_parts, args.counts)
set_working_bytes(working_bytes() + #args.counts)
redis.call('HINCRBY', key.tally, 'turns', 1)
for _, name in ipairs({'nodes', 'explored'}) do redis.call('HINCRBYFLOAT', key.tally, name, part[name]) end
for _, name in ipairs({'root', 'promise'}) do redis.call('HSETNX', key.tally, name, part[name]) end
for _, subtree in ipairs(part.remaining) do
    redis.call('RPUSH', key.open_subtrees, cjson.encode({subtree = subtree}))
end
tick(0, 0)
local started, spare = {}, redis.call('LLEN', key.open_subtrees) - 1
for _, offered in ipairs(part.offered) do
    if #started >= spare or redis.call('SCARD', key.tasks) >= part.most_tasks then break end
    redis.call('SADD', key.tasks, offered)
    table.insert(started, offered)
end
return started
