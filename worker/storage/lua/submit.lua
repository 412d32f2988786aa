-- The commands store the record, a small formula and rq's task, so none is without the others.
local function refuse(outcome, job)
    redis.call('UNLINK', key.formula)
    return {outcome, job or id}
end

-- The client sent this script again after a dropped reply.
if status then return {'accepted', id} end
local first = args.claim ~= '' and redis.call('GET', args.claim)
if first and redis.call('EXISTS', key.record_of(first)) == 1 then
    local same = redis.call('HGET', key.record_of(first), 'fingerprint') == args.fingerprint
    return refuse(same and 'repeated' or 'conflict', first)
end
owner = args.owner
if redis.call('ZCARD', key.QUEUED) >= tonumber(args.longest_queue) then
    if redis.call('ZCARD', index('queued')) >= tonumber(args.queue_share) then
        return refuse('full')
    end
end
local bytes = args.bytes
if lack_of_room(bytes) then return refuse(lack_of_room(bytes)) end

-- A user who may not publish is refused here, before anything is stored.
announce()
arrival = microseconds()
local ticket = next_ticket(owner, arrival)
run_commands()
redis.call('HSET', key.record, 'arrival', arrival, 'most_bytes', args.most_bytes,
    'most_own_bytes', args.most_own_bytes)
if args.claim ~= '' then
    redis.call('SET', args.claim, id)
    redis.call('HSET', key.record, 'idempotency', args.claim, 'fingerprint', args.fingerprint)
end
redis.call('PERSIST', key.formula)
redis.call('ZADD', index('all'), arrival, id)
redis.call('SADD', key.UNFINISHED, id)
redis.call('ZADD', key.UNTRIED, args.formula_bytes, id)
set_bytes(bytes)
set_status('queued')
give_ticket(id, ticket)
return {'accepted', id}
