-- Takes the smallest job that has waited a while, of an owner other than the last one if possible.
-- On a server that a failover has demoted this fails, and the client then connects anew.
allow_writes()
local clock = redis.call('TIME')
local arrived_by, chosen, chosen_owner = (clock[1] - args.waited) * 1e6 + clock[2]
for _, job in ipairs(redis.call('ZRANGEBYSCORE', key.UNTRIED, 0, EXPRESS_BYTES, 'LIMIT', 0, 1000)) do
    local its_owner, arrived = unpack(redis.call('HMGET', key.record_of(job), 'owner', 'arrival'))
    if not its_owner or not is_readable(key.record_of(job)) then
        redis.call('ZREM', key.UNTRIED, job)
    elseif tonumber(arrived) <= arrived_by and (not chosen or its_owner ~= args.last_owner) then
        chosen, chosen_owner = job, its_owner
        if its_owner ~= args.last_owner then break end
    end
end
if not chosen then return false end
redis.call('ZREM', key.UNTRIED, chosen)
redis.call('HSET', key.record_of(chosen), 'tried_until', string.format('%d000000', clock[1] + HEARTBEAT_SECONDS))
return {chosen, chosen_owner}
