-- The order of the queue. A job's ticket comes one after its owner's last waiting job, or else one
-- after the front, so owners alternate however many jobs each has sent.
local function ticket_of(job) return job and tonumber(redis.call('ZSCORE', key.QUEUED, job)) end
local function front() return ticket_of(redis.call('ZRANGE', key.QUEUED, 0, 0)[1]) end

local function next_ticket(tenant, arrival)
    local latest = ticket_of(redis.call('ZREVRANGE', key.index(tenant, 'queued'), 0, 0)[1]) or front()
    return latest and latest + 1 or tonumber(arrival)
end

local function microseconds()
    local clock = redis.call('TIME')
    return string.format('%d%06d', clock[1], clock[2])
end

-- Why so many more bytes may not be stored for this owner, if they may not.
local function lack_of_room(bytes)
    local total, own = unpack(redis.call('HMGET', key.STORAGE, 'total', args.owner))
    if (total or 0) + bytes > tonumber(args.most_bytes) then return 'no room' end
    if (own or 0) + bytes > tonumber(args.most_own_bytes) then return 'no room for owner' end
end

local function give_ticket(job, ticket)
    redis.call('HSET', key.record_of(job), 'turn', string.format('%.0f', ticket))
    redis.call('ZADD', key.QUEUED, string.format('%.0f', ticket), job)
    -- rq's list follows, so that workers take the tasks in this order.
    local rank = redis.call('ZRANK', key.QUEUED, job)
    local later = redis.call('ZRANGE', key.QUEUED, rank + 1, rank + 1)[1]
    local task = redis.call('HGET', key.record_of(job), 'task')
    if later and redis.call('LREM', key.RQ_QUEUE, -1, task) > 0 then
        local pivot = redis.call('HGET', key.record_of(later), 'task')
        if not pivot or redis.call('LINSERT', key.RQ_QUEUE, 'BEFORE', pivot, task) <= 0 then
            redis.call('LPUSH', key.RQ_QUEUE, task)
        end
    end
end

-- The unnamed arguments are commands, each preceded by its length, such as those that queue a task.
local function run_commands()
    local at = first_other
    while ARGV[at] do
        redis.call(unpack(ARGV, at + 1, at + ARGV[at]))
        at = at + ARGV[at] + 1
    end
end

-- The first waiting job of another owner, and how many more jobs our owner has running.
local function first_waiting()
    for _, job in ipairs(redis.call('ZRANGE', key.QUEUED, 0, 15)) do
        local other = tenant_of(job, redis.call('HGET', key.record_of(job), 'owner'))
        if other and other ~= tenant_of(id, owner) then
            local theirs = redis.call('ZCARD', key.index(other, 'running'))
            return job, redis.call('ZCARD', index('running')) - theirs, theirs
        end
    end
end
