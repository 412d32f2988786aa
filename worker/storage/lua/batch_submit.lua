-- Stores a new batch, and queues its first runs. Its inputs and its formulas have gone ahead.
local record = key.batch(id)

-- The client sent this script again after a dropped reply.
if redis.call('EXISTS', record) == 1 then return {'accepted', id, workers_wanted('')} end
local first = args.claim ~= '' and redis.call('GET', args.claim)
if first and redis.call('EXISTS', key.batch(first)) == 1 then
    local same = redis.call('HGET', key.batch(first), 'fingerprint') == args.fingerprint
    return {same and 'repeated' or 'conflict', first}
end
local own = 0
for _, batch in ipairs(redis.call('SMEMBERS', key.UNFINISHED_BATCHES)) do
    if redis.call('HGET', key.batch(batch), 'owner') == args.owner then own = own + 1 end
end
if own >= tonumber(args.most_batches) then return {'full', id} end
local refusal = args.refusal ~= '' and args.refusal or lack_of_room(tonumber(args.bytes))
if refusal then return {refusal, id} end
local has_inputs = redis.call('HLEN', key.batch_inputs(id)) == tonumber(args.inputs)
if not has_inputs or redis.call('SCARD', key.pins(id)) ~= tonumber(args.formulas) then return {'upload', id} end

-- A user who may not publish is refused here, before anything is stored.
announce(id)
set_fields(record, args.record)
redis.call('HSET', record, 'most_bytes', args.most_bytes, 'most_own_bytes', args.most_own_bytes)
if args.claim ~= '' then
    redis.call('SET', args.claim, id)
    redis.call('HSET', record, 'idempotency', args.claim, 'fingerprint', args.fingerprint)
end
redis.call('PERSIST', key.batch_inputs(id))
redis.call('ZREM', key.UNPIN_AT, id)
redis.call('ZADD', key.batches(args.owner), whole(microseconds), id)
redis.call('SADD', key.UNFINISHED_BATCHES, id)
enter_our_ledger(record, tonumber(args.bytes))
for _ = 1, args.first_runs do
    local job = feed(id)
    if args.formula_bytes ~= '' then redis.call('ZADD', key.UNTRIED, args.formula_bytes, job) end
end
trim_cache(0)
return {'accepted', id, workers_wanted('')}
