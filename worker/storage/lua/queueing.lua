-- The order of the queue. A job's ticket comes one after its owner's last waiting job, or else one
-- after the front, so owners alternate however many jobs each has sent.
local function ticket_of(job) return job and tonumber(redis.call('ZSCORE', key.QUEUED, job)) end
local function front() return ticket_of(redis.call('ZRANGE', key.QUEUED, 0, 0)[1]) end

local function next_ticket(tenant, arrival)
    local latest = ticket_of(redis.call('ZREVRANGE', key.index(tenant, 'queued'), 0, 0)[1]) or front()
    return latest and latest + 1 or tonumber(arrival)
end

-- Why so many more bytes may not be stored for this owner, if they may not.
local function lack_of_room(bytes)
    local in_all, own = room_of(args.owner, args.most_bytes, args.most_own_bytes)
    if tonumber(bytes) > in_all then return 'no room' end
    if tonumber(bytes) > own then return 'no room for owner' end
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
    local at, replies = first_other, {}
    while ARGV[at] do
        replies[#replies + 1] = redis.call(unpack(ARGV, at + 1, at + ARGV[at]))
        at = at + ARGV[at] + 1
    end
    return replies
end

