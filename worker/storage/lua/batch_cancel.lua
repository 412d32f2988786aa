-- No more runs are made. Replies with those that have not ended, for the caller to cancel.
local open, tenant = {}, tenant_of(id .. '_0', args.owner)
for _, state in ipairs({'queued', 'running'}) do
    for _, job in ipairs(redis.call('ZRANGE', key.index(tenant, state), 0, -1)) do
        if batch_of(job) == id then table.insert(open, job) end
    end
end
if is_unfinished(key.batch(id)) then
    allow_writes()
    redis.call('HSET', key.batch(id), 'cancel', 1)
    end_batch_if_done(id)
end
return open
