-- Moves an unfinished job or batch of an earlier format from the `set` that lists it to our lists and
-- our ledger. It keeps its format and its formula, so that the API of its version still reads it.
local record = args.kind == 'batch' and key.batch(id) or key.record(id)
if redis.call('SREM', args.set, id) == 0 then return false end
-- A record that Redis has lost is left to the reaper, which clears away the rest.
local is_lost = redis.call('EXISTS', record) == 0
if not (is_lost or is_unfinished(record)) then return false end
if not is_lost and ledger_of(record) == EARLIER_LEDGER then
    local bytes = bytes_of(record)
    set_bytes(record, 0)
    enter_our_ledger(record, bytes)
end
if args.kind == 'batch' then return redis.call('SADD', key.UNFINISHED_BATCHES, id) end

local size = redis.call('ZSCORE', args.untried, id)
leave_earlier_lists(id)
redis.call('ZADD', key.UNFINISHED, now, id)
if is_lost then return false end
-- Without `run`, a worker of that version that was only frozen learns that it has lost the job.
redis.call('HDEL', record, 'run', 'tree_version', 'turns', 'losses')
-- That version's API looks for a waiting job's task when it cancels one.
redis.call('HSETNX', record, 'task', id)
settle(id)
if size then redis.call('ZADD', key.UNTRIED, size, id) end
return true
