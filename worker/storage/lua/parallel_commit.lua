-- Stores a part, and replies with as many of the offered tasks as are now worth starting.
--
-- A part `stays` while it searches the whole formula beside the cubes. One that `refutes_all` ends
-- all others. If the job has follow-ups, they are the `last` thing to take.
if not is_holder then return false end
local part = cjson.decode(args.part)
if part.reduction and redis.call('HSETNX', key.tally, 'reduction', part.reduction) == 0 then
    part.remaining = {}
end
if part.refutes_all then
    redis.call('UNLINK', key.open_subtrees, key.taken)
    redis.call('HSET', key.record, 'unrefuted', 1)
    redis.call('HDEL', key.tally, 'root', 'promise')
    part.remaining = {}
elseif not part.stays then
    redis.call('HDEL', key.taken, args.task)
end
local change = #part.remaining - (part.stays and 0 or 1)
if redis.call('HINCRBY', key.record, 'unrefuted', change) == 0 then
    redis.call('HSET', key.tally, 'refuted', 1)
    if part.last then
        redis.call('HSET', key.record, 'unrefuted', 1)
        part.remaining = {part.last}
    end
end
redis.call('HINCRBY', key.record, 'parts', 1)
redis.call('RPUSH', key.tree_parts, args.counts)
set_working_bytes(working_bytes() + #args.counts + #(part.reduction or ''))
redis.call('HINCRBY', key.tally, 'turns', 1)
for _, name in ipairs({'nodes', 'explored', 'cubes'}) do redis.call('HINCRBYFLOAT', key.tally, name, part[name]) end
for _, name in ipairs({'root', 'promise'}) do redis.call('HSETNX', key.tally, name, part[name]) end
-- Cubes are taken depth first, since what CaDiCaL has learnt helps most in the nearest one.
local push = redis.call('HEXISTS', key.tally, 'reduction') == 1 and 'LPUSH' or 'RPUSH'
for _, subtree in ipairs(part.remaining) do
    redis.call(push, key.open_subtrees, cjson.encode({subtree = subtree}))
end
tick(0, 0)
local started, spare = {}, redis.call('LLEN', key.open_subtrees) - (part.stays and 0 or 1)
for _, offered in ipairs(part.offered) do
    if #started >= spare or redis.call('SCARD', key.tasks) >= part.most_tasks then break end
    redis.call('SADD', key.tasks, offered)
    table.insert(started, offered)
end
return started
