-- What the scripts of a parallel job share. Several rq tasks take its parts.
--
-- `open_subtrees` lists the parts that nobody has, `taken` maps each task to the one it holds, and
-- `tally` and `tree_parts` add up the finished ones. A part's counts and the parts that it left are
-- stored in one step, so each node counts once however many tasks die.
--
-- The record counts the subtrees or cubes that are still `unrefuted`. Together they cover all that
-- is left, so the formula is refuted when there are none.
if not unfinished then return forget_ended() end
local clock = redis.call('TIME')
local now = clock[1] + clock[2] / 1e6
local held = redis.call('HGET', key.taken, args.task)
held = held and cjson.decode(held)
local is_holder = held and held.run == args.attempt

-- So many waiting tasks are looked at, to see whether their jobs have too few workers.
local WAITING_TASKS_SEEN = 16
-- A longer silence is an outage or a wait, and not time that the job has used.
local LONGEST_TICK_SECONDS = 1

local function has_cubes() return redis.call('HEXISTS', key.tally, 'cubes') == 1 end
local function is_a_seed(part) return part:find('"seed"', 1, true) ~= nil end

-- The record also counts the parts that are `listed` as open or taken, and the finished `parts`.
-- If the other keys do not agree with it, Redis has lost one of them.
local function is_whole()
    local listed, parts = unpack(redis.call('HMGET', key.record, 'listed', 'parts'))
    local found = redis.call('LLEN', key.open_subtrees) + redis.call('HLEN', key.taken)
    local summed, joined = unpack(redis.call('HMGET', key.tally, 'turns', 'joined'))
    local recorded = redis.call('LLEN', key.tree_parts) + (joined or 0)
    parts = tonumber(parts)
    return tonumber(listed) == found and tonumber(summed or 0) == parts and recorded == parts
end

local function hold(part)
    local holding = {part = part, run = args.attempt, lease = now + HEARTBEAT_SECONDS}
    redis.call('HSET', key.taken, args.task, cjson.encode(holding))
end

-- A seed is not put back, since any worker can begin a new one.
local function put_back(task, part)
    redis.call('HDEL', key.taken, task)
    if is_a_seed(part) then
        redis.call('HINCRBY', key.record, 'listed', -1)
    else
        redis.call('LPUSH', key.open_subtrees, part)
    end
end

-- Would one of this job's so many `workers` do more good on a job that waits?
local function is_needed_elsewhere(workers)
    if workers < 2 or redis.call('EXISTS', key.RQ_QUEUE) == 0 then return false end
    if redis.call('EXISTS', key.QUEUED) == 1 then return true end
    for _, task in ipairs(redis.call('LRANGE', key.RQ_QUEUE, 0, WAITING_TASKS_SEEN - 1)) do
        local theirs = redis.call('HLEN', key.taken_of(task:match('^[^-]*')))
        if theirs + 2 <= workers then return true end
    end
    return false
end

-- `Progress.engines` as JSON, from the totals of the finished parts.
local function engines_so_far()
    local engines, all_work = {}, 0
    for name, engine in pairs(cjson.decode(redis.call('HGET', key.tally, 'engines') or '{}')) do
        engine.name, all_work = name, all_work + engine.work
        table.insert(engines, engine)
    end
    table.sort(engines, function(one, other) return one.work > other.work end)
    for at, engine in ipairs(engines) do
        engines[at] = string.format('{"name":%s,"share":%.6f,"answered":false,"count":%.0f,"unit":%s}',
            cjson.encode(engine.name), engine.work / all_work, engine.count, cjson.encode(engine.unit))
    end
    return '[' .. table.concat(engines, ',') .. ']'
end

local function progress_of_all(seconds, own)
    local nodes, explored, cubes = unpack(redis.call('HMGET', key.tally, 'nodes', 'explored', 'cubes'))
    local later = ''
    if type(own.stage) == 'string' then
        later = string.format(',"answer":"UNSAT","stage":%s,"advice":%s',
            cjson.encode(own.stage), cjson.encode(own.advice))
    end
    return string.format('{"nodes":%.0f,"explored":%.17g,"seconds":%.3f,"cubes":%s,"engines":%s%s}',
        nodes or 0, math.min(explored or 0, 1), seconds, cubes or 'null', engines_so_far(), later)
end

-- The job's clock runs only while a task works, so waiting and outages cost it no time.
-- `own` is the task's progress as JSON, if it has any to report.
local function tick(own)
    local last, seconds = unpack(redis.call('HMGET', key.record, 'tick', 'seconds'))
    local gap = now - (last or now)
    seconds = (seconds or 0) + (gap < LONGEST_TICK_SECONDS and gap or 0)
    -- Only a task that is alone shows its unfinished counts, or progress would jump about.
    local is_alone = own and redis.call('EXISTS', key.tally) == 0
    local progress = is_alone and own or progress_of_all(seconds, cjson.decode(own or '{}'))
    redis.call('HSET', key.record, 'tick', now, 'seconds', seconds, 'progress', progress)
    announce()
    return seconds
end

