-- Queues a run if the waiting one was stopped or lost. Replies 'gone' if Redis has lost the batch.
local record = key.batch(id)
if redis.call('EXISTS', record) == 0 then return 'gone' end
if is_unfinished(record) then
    keep_a_run_waiting(id)
elseif redis.call('SISMEMBER', key.UNFINISHED_BATCHES, id) == 1 then
    -- The API of an earlier version has ended it, and entered it in its own ledger.
    free_inputs(id)
    leave_our_ledger(record)
end
