-- Removes what the batch itself stored, also if Redis has lost its record. Its runs are jobs.
local record = key.batch(id)
local its_owner, bytes, claim = unpack(redis.call('HMGET', record, 'owner', 'bytes', 'idempotency'))
clear_expiry(key.BATCH_EXPIRY, id, record)
redis.call('SREM', key.UNFINISHED_BATCHES, id)
if its_owner then
    redis.call('ZREM', key.batches(its_owner), id)
    add_bytes(record, its_owner, -bytes)
end
if claim then redis.call('DEL', claim) end
redis.call('UNLINK', record, key.batch_inputs(id), key.batch_rows(id))
announce()
