-- The commands store the record and queue the tasks for its first runs. The inputs have gone ahead.
local function refuse(outcome, batch)
    redis.call('UNLINK', key.batch_inputs(id))
    return {outcome, batch or id}
end

-- The client sent this script again after a dropped reply.
if redis.call('EXISTS', record) == 1 then return {'accepted', id} end
local first = args.claim ~= '' and redis.call('GET', args.claim)
if first and redis.call('EXISTS', key.batch(first)) == 1 then
    local same = redis.call('HGET', key.batch(first), 'fingerprint') == args.fingerprint
    return refuse(same and 'repeated' or 'conflict', first)
end
local own = 0
for _, batch in ipairs(redis.call('SMEMBERS', key.UNFINISHED_BATCHES)) do
    if redis.call('HGET', key.batch(batch), 'owner') == args.owner then own = own + 1 end
end
if own >= tonumber(args.most_batches) then return refuse('full') end
if lack_of_room(args.bytes) then return refuse(lack_of_room(args.bytes)) end
if redis.call('HLEN', key.batch_inputs(id)) ~= tonumber(args.inputs) then return refuse('evicted') end

-- A user who may not publish is refused here, before anything is stored.
announce()
run_commands()
if args.claim ~= '' then
    redis.call('SET', args.claim, id)
    redis.call('HSET', record, 'idempotency', args.claim, 'fingerprint', args.fingerprint)
end
redis.call('HSET', record, 'most_bytes', args.most_bytes, 'most_own_bytes', args.most_own_bytes)
redis.call('PERSIST', key.batch_inputs(id))
redis.call('ZADD', key.batches(args.owner), microseconds(), id)
redis.call('SADD', key.UNFINISHED_BATCHES, id)
add_bytes(record, args.owner, args.bytes)
for task in args.tasks:gmatch('%S+') do
    local job = feed(task)
    if args.express_bytes ~= '' then redis.call('ZADD', key.UNTRIED, args.express_bytes, job) end
end
return {'accepted', id}
