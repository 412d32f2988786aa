-- Stores a new job with its formula, and queues it.
local record = key.record(id)

local function refuse(outcome, job)
    redis.call('UNLINK', args.upload)
    return {outcome, job or id}
end

-- The client sent this script again after a dropped reply.
if redis.call('EXISTS', record) == 1 then return {'accepted', id, workers_wanted(id)} end
local first = args.claim ~= '' and redis.call('GET', args.claim)
if first and redis.call('EXISTS', key.record(first)) == 1 then
    local same = redis.call('HGET', key.record(first), 'fingerprint') == args.fingerprint
    return refuse(same and 'repeated' or 'conflict', first)
end
local is_full = redis.call('ZCARD', key.QUEUED) >= tonumber(args.longest_queue)
if is_full and redis.call('ZCARD', key.index(args.owner, 'queued')) >= tonumber(args.queue_share) then
    return refuse('full')
end
local lack = lack_of_room(args.bytes + bytes_to_pin())
if lack then return refuse(lack) end
if not has_arrived() then return refuse('upload') end

-- A user who may not publish is refused here, before anything is stored.
announce(id)
set_fields(record, args.record)
redis.call('HSET', record, 'most_bytes', args.most_bytes, 'most_own_bytes', args.most_own_bytes)
if args.claim ~= '' then
    redis.call('SET', args.claim, id)
    redis.call('HSET', record, 'idempotency', args.claim, 'fingerprint', args.fingerprint)
end
enter_our_ledger(record, tonumber(args.bytes))
pin(id)
refer_to(args.formula, 1)
join_queue(id, microseconds)
redis.call('ZADD', index_of(id, 'all'), whole(microseconds), id)
redis.call('ZADD', key.UNTRIED, args.formula_bytes, id)
trim_cache(0)
return {'accepted', id, workers_wanted(id)}
