-- What the scripts of a parallel job share. Several rq tasks take its subtrees or cubes.
--
-- `open_subtrees` lists those that nobody has, `taken` maps each task to the one it holds, and
-- `tally` and `tree_parts` add up the finished parts. A part's counts and the subtrees it left are
-- stored in one step, so each node counts once however many tasks die.
if not unfinished then return forget_ended() end
local clock = redis.call('TIME')
local now = clock[1] + clock[2] / 1e6
local held = redis.call('HGET', key.taken, args.task)
held = held and cjson.decode(held)
local is_holder = held and held.run == args.attempt

-- The record counts the subtrees that are not yet refuted, and the parts. If the other keys do not
-- agree with it, Redis has lost one of them.
local function is_whole()
    local unrefuted, parts = unpack(redis.call('HMGET', key.record, 'unrefuted', 'parts'))
    local listed = redis.call('LLEN', key.open_subtrees) + redis.call('HLEN', key.taken)
    local summed, joined = unpack(redis.call('HMGET', key.tally, 'turns', 'joined'))
    local recorded = redis.call('LLEN', key.tree_parts) + (joined or 0)
    parts = tonumber(parts)
    return tonumber(unrefuted) == listed and tonumber(summed or 0) == parts and recorded == parts
end

local function hold(part)
    part.run, part.lease = args.attempt, now + HEARTBEAT_SECONDS
    redis.call('HSET', key.taken, args.task, cjson.encode(part))
end

-- The job's clock runs only while a task works, so waiting and outages cost it no time.
local function tick(nodes, explored, stage)
    local last, seconds = unpack(redis.call('HMGET', key.record, 'tick', 'seconds'))
    local gap = now - (last or now)
    seconds = (seconds or 0) + (gap < 1 and gap or 0)
    local done = redis.call('HMGET', key.tally, 'nodes', 'explored', 'cubes')
    local later = type(stage) == 'string' and ',"answer":"UNSAT","stage":' .. cjson.encode(stage) or ''
    if redis.call('HEXISTS', key.tally, 'reduction') == 1 then later = later .. ',"cubes":' .. done[3] end
    local progress = string.format('{"nodes":%d,"explored":%.17g,"seconds":%.3f%s}',
        (done[1] or 0) + nodes, math.min((done[2] or 0) + explored, 1), seconds, later)
    redis.call('HSET', key.record, 'tick', now, 'seconds', seconds, 'progress', progress)
    announce()
    return seconds
end
