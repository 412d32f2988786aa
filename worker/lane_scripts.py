"""The Lua scripts of a parallel job. A *lane* is an rq task that takes its subtrees in turn.

`open` lists the subtrees that nobody has, `taken` maps each lane to the one it holds, and `tally`
and `tree-parts` add up the finished turns. A turn's counts and the subtrees it left are stored in
one step, so each node counts once however many lanes die.
"""

from worker.scripts import UNLESS_ENDED
from worker.tasks import HEARTBEAT_SECONDS, MAX_LOST_RUNS

_PRELUDE = (
    UNLESS_ENDED
    + f"""
local lane, this_run = ARGV[2], ARGV[3]
local open, taken, lanes, tally = key('open'), key('taken'), key('lanes'), key('tally')
local clock = redis.call('TIME')
local now = clock[1] + clock[2] / 1e6
local held = redis.call('HGET', taken, lane)
held = held and cjson.decode(held)

local function hold(part)
    part.run, part.lease = this_run, now + {HEARTBEAT_SECONDS}
    redis.call('HSET', taken, lane, cjson.encode(part))
end

-- The job's clock runs only while a lane works, so waiting and outages cost it no time.
local function tick(nodes, explored)
    local last, seconds = unpack(redis.call('HMGET', record, 'tick', 'seconds'))
    local gap = now - (last or now)
    seconds = (seconds or 0) + (gap < 1 and gap or 0)
    local done = redis.call('HMGET', tally, 'nodes', 'explored')
    local progress = string.format('{{"nodes":%d,"explored":%.17g,"seconds":%.3f}}',
        (done[1] or 0) + nodes, math.min((done[2] or 0) + explored, 1), seconds)
    redis.call('HSET', record, 'tick', now, 'seconds', seconds, 'progress', progress)
    announce()
    return seconds
end
"""
)

# Replies with a word, or with a subtree, the number of open ones and the job's seconds so far.
TAKE = (
    _PRELUDE
    + f"""
if status == 'queued' then
    set_status('running')
    redis.call('HSET', record, 'started_at', ARGV[4], 'attempts', 1)
    redis.call('RPUSH', open, cjson.encode({{subtree = ARGV[5], lost = 0}}))
end
if redis.call('HEXISTS', record, 'cancel') == 1 then return 'cancelled' end
local holders = redis.call('HGETALL', taken)
for at = 1, #holders, 2 do
    local part = cjson.decode(holders[at + 1])
    if holders[at] == lane or part.lease < now then
        if part.run ~= this_run then
            part.lost = part.lost + 1
            redis.call('HINCRBY', record, 'attempts', 1)
        end
        if part.lost >= {MAX_LOST_RUNS} then return 'exhausted' end
        redis.call('HDEL', taken, holders[at])
        redis.call('SREM', lanes, holders[at])
        redis.call('LPUSH', open, cjson.encode(part))
    end
end
local part = redis.call('LPOP', open)
if not part then
    redis.call('SREM', lanes, lane)
    return redis.call('EXISTS', taken) == 0 and 'refuted' or 'idle'
end
part = cjson.decode(part)
hold(part)
redis.call('SADD', lanes, lane)
return {{part.subtree, redis.call('LLEN', open), tostring(tick(0, 0))}}
"""
)

_IF_HELD = _PRELUDE + "if not held or held.run ~= this_run then return false end\n"

# Only a lane that is alone adds its unfinished counts, or progress would jump about.
CHECK_IN = (
    _IF_HELD
    + """
if redis.call('HEXISTS', record, 'cancel') == 1 then return 'cancelled' end
if ARGV[4] ~= '' then
    local own = cjson.decode(ARGV[4])
    hold(held)
    if redis.call('EXISTS', tally) == 0 then tick(own.nodes, own.explored) else tick(0, 0) end
end
local has_room = redis.call('SCARD', lanes) < tonumber(ARGV[5])
return has_room and redis.call('EXISTS', open) == 0 and 'hungry' or 'held'
"""
)

RELEASE = (
    _IF_HELD
    + """
redis.call('HDEL', taken, lane)
redis.call('LPUSH', open, cjson.encode(held))
"""
)

# A new task takes this lane's place, since rq would put a retried one at the front of the queue.
YIELD = (
    _PRELUDE
    + """
redis.call('SREM', lanes, lane)
redis.call('SADD', lanes, ARGV[4])
return {ARGV[4]}
"""
)

# Replies with as many of the offered lanes as are now worth starting.
COMMIT = (
    _IF_HELD
    + """
local turn = cjson.decode(ARGV[4])
redis.call('HDEL', taken, lane)
redis.call('RPUSH', key('tree-parts'), ARGV[5])
for name, amount in pairs(turn.sums) do redis.call('HINCRBYFLOAT', tally, name, amount) end
for name, value in pairs(turn.texts) do redis.call('HSETNX', tally, name, value) end
for name, value in pairs(turn.maxima) do
    if value > tonumber(redis.call('HGET', tally, name) or '-inf') then
        redis.call('HSET', tally, name, value)
    end
end
for _, subtree in ipairs(turn.remaining) do
    redis.call('RPUSH', open, cjson.encode({subtree = subtree, lost = 0}))
end
tick(0, 0)
local started, spare = {}, redis.call('LLEN', open) - 1
for _, offered in ipairs(turn.offered) do
    if #started >= spare or redis.call('SCARD', lanes) >= turn.most_lanes then break end
    redis.call('SADD', lanes, offered)
    table.insert(started, offered)
end
return started
"""
)

# Puts one part in the place of the first few. Whoever did so first has changed `joins`.
JOIN_TREE_PARTS = (
    UNLESS_ENDED
    + """
local joins, count, joined = unpack(ARGV, 2)
if (redis.call('HGET', key('tally'), 'joins') or '') == joins then
    redis.call('HINCRBY', key('tally'), 'joins', 1)
    redis.call('LTRIM', key('tree-parts'), count, -1)
    redis.call('LPUSH', key('tree-parts'), joined)
end
"""
)
