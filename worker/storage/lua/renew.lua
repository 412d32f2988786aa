-- Renew: extends the lease, stores any progress, and tells the holder what to do.
--
-- It only sets values, so a repeat is harmless and it needs no sequence number. Each write waits for
-- the disk, so most calls only ask, and neither `extend` nor bring `progress`.
if not is_live(args.token) then return 'lost' end
allow_writes()
if args.extend == '1' then
    redis.call('ZADD', key.leases(id), now + LEASE_SECONDS, args.token)
    redis.call('ZADD', key.UNFINISHED, 'NX', now + LEASE_SECONDS, id)
    redis.call('EXPIRE', key.holder(args.holder), REPLY_SECONDS)
end
if args.progress ~= '' then
    redis.call('HSET', key.record(id), 'progress', args.progress)
    tick(id)
    announce(id)
end

-- Beside cubes one worker has the whole formula, and those without a cube have a seed.
local function has_idle_workers()
    local unrefuted, most_workers = unpack(redis.call('HMGET', key.record(id), 'unrefuted', 'most_workers'))
    local wanted = (most_workers or 1) - (has_cubes(id) and 1 or 0)
    return redis.call('EXISTS', key.subproblems(id)) == 0 and tonumber(unrefuted) < wanted
end

local subproblem = subproblem_of(args.token)
if not subproblem then return 'lost' end
if redis.call('HEXISTS', key.record(id), 'cancel') == 1 then return 'cancelled' end
local order = workers_of(id) == 1 and order_to_preempt(id)
if order then return order end
if subproblem == WHOLE_FORMULA or subproblem == FOLLOW_UPS then return 'go on' end
if is_needed_elsewhere(id) then return 'preempted' end
return not is_a_seed(subproblem) and has_idle_workers() and 'split' or 'go on'
