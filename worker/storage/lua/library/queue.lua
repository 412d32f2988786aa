-- A job's status, and the order of the queue.

-- The reaper looks at a waiting job after so many seconds, in case Redis has lost one of its keys.
local WAITING_CHECK_SECONDS = 30

local function index_of(job, status)
    return key.index(tenant_of(job, redis.call('HGET', key.record(job), 'owner')), status)
end

-- It also restores the job's place in the queue, if that is lost.
local function set_status(job, status)
    local record = key.record(job)
    local before, arrival, ticket = unpack(redis.call('HMGET', record, 'status', 'arrival', 'turn'))
    if status == 'queued' then
        redis.call('ZADD', key.QUEUED, ticket or arrival, job)
    else
        redis.call('ZREM', key.QUEUED, job)
        redis.call('ZREM', key.UNTRIED, job)
    end
    redis.call('ZADD', index_of(job, status), arrival, job)
    if status == before then return end
    redis.call('ZREM', index_of(job, before), job)
    redis.call('HSET', record, 'status', status)
    redis.call('HDEL', record, 'progress', 'preempts', 'promised_until', 'tried_until', 'preempted_for')
    if status == 'queued' then redis.call('HDEL', record, 'started_at') end
    announce(job)
end

local function ticket_of(job) return job and tonumber(redis.call('ZSCORE', key.QUEUED, job)) end
local function front() return ticket_of(redis.call('ZRANGE', key.QUEUED, 0, 0)[1]) end

local function give_ticket(job, ticket)
    redis.call('HSET', key.record(job), 'turn', whole(ticket))
    redis.call('ZADD', key.QUEUED, whole(ticket), job)
end

-- A new job's ticket comes one after its tenant's last waiting job, or else one after the front.
-- So tenants take turns, however many jobs each has sent.
local function join_queue(job, arrival)
    local latest = ticket_of(redis.call('ZREVRANGE', index_of(job, 'queued'), 0, 0)[1]) or front()
    redis.call('HSET', key.record(job), 'arrival', whole(arrival))
    give_ticket(job, latest and latest + 1 or arrival)
    set_status(job, 'queued')
    redis.call('ZADD', key.UNFINISHED, now + WAITING_CHECK_SECONDS, job)
end

