-- Removes what the batch itself stored, also if Redis has lost its record. Its runs are jobs.
local record = key.batch(id)
local owner, claim = unpack(redis.call('HMGET', record, 'owner', 'idempotency'))
allow_writes()
free_inputs(id)
leave_both_ledgers('ended_batches', id, record)
if owner then redis.call('ZREM', key.batches(owner), id) end
if claim then redis.call('DEL', claim) end
redis.call('UNLINK', record, key.batch_rows(id))
announce(id)
