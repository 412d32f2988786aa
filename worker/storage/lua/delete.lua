-- Stops the job and removes all that it stored, also if Redis has lost its record.
clear_expiry(key.EXPIRY, id, key.record)
if unfinished then
    add_row(id, CANCELLED)
elseif redis.call('SISMEMBER', key.UNFINISHED, id) == 1 then
    add_row(id, '{"reason":"failed","error":"Redis lost the record of this run."}')
end
stop_work()
redis.call('ZREM', key.QUEUED, id)
redis.call('ZREM', key.UNTRIED, id)
if status then
    redis.call('ZREM', index(status), id)
    redis.call('ZREM', index('all'), id)
    set_bytes(0)
    local claim = redis.call('HGET', key.record, 'idempotency')
    if claim then redis.call('DEL', claim) end
end
redis.call('UNLINK', key.record, key.assignment, key.proof, key.tree, key.trace)
announce()
