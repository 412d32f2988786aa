"""Every change to a job, as a Lua script.

A script is atomic, which closes the races between two runs of one task (rq may start a task
twice), and between a run and a cancel. Each takes the job's id as its first argument.
"""

from rq import Queue
from rq.job import Job as Task

from worker import keys
from worker.tasks import MAX_LOST_RUNS, QUEUE_NAME

_RQ_QUEUE = Queue.redis_queue_namespace_prefix + QUEUE_NAME

_PRELUDE = f"""
local id = ARGV[1]
local function key(kind) return '{keys.PREFIX}' .. kind .. ':' .. id end
local record = key('job')
local status, run, owner, arrival = unpack(
    redis.call('HMGET', record, 'status', 'run', 'owner', 'arrival'))
local unfinished = status == 'queued' or status == 'running'

local function index(name) return '{keys.PREFIX}index:' .. owner .. ':' .. name end
local function announce() redis.call('PUBLISH', '{keys.CHANGED_CHANNEL}', id) end

local function set_status(new)
    if status then redis.call('ZREM', index(status), id) end
    status = new
    redis.call('HSET', record, 'status', new)
    redis.call('HDEL', record, 'progress')
    redis.call('ZADD', index(new), arrival, id)
    if new == 'queued' then
        redis.call('ZADD', '{keys.QUEUED}', arrival, id)
    else
        redis.call('ZREM', '{keys.QUEUED}', id)
    end
    announce()
end

local function stop_work()
    local task = redis.call('HGET', record, 'task')
    if status == 'queued' and redis.call('LREM', '{_RQ_QUEUE}', 1, task) > 0 then
        redis.call('DEL', '{Task.redis_job_namespace_prefix}' .. task)
    end
    redis.call('UNLINK', key('formula'))
    redis.call('UNLINK', key('open'), key('taken'), key('lanes'), key('tally'), key('tree-parts'))
    redis.call('SREM', '{keys.UNFINISHED}', id)
end

local function finish(final, now)
    stop_work()
    set_status(final)
    redis.call('HSET', record, 'finished_at', now)
    local retention = redis.call('HGET', record, 'retention')
    redis.call('ZADD', '{keys.EXPIRY}', redis.call('TIME')[1] + retention, id)
    redis.call('HINCRBY', '{keys.TOTALS}', final, 1)
end
"""

UNLESS_ENDED = _PRELUDE + "if not unfinished then return false end\n"

# The arguments after the fourth are commands, each preceded by its length: those that store the
# record, a small formula and rq's task. So there is never one without the others.
SUBMIT = (
    _PRELUDE
    + f"""
local claim, fingerprint, longest_queue = ARGV[2], ARGV[3], tonumber(ARGV[4])
local first = claim ~= '' and redis.call('GET', claim)
if first then
    redis.call('UNLINK', key('formula'))
    local same = redis.call('HGET', '{keys.record("")}' .. first, 'fingerprint') == fingerprint
    return {{same and 'repeated' or 'conflict', first}}
end
if redis.call('ZCARD', '{keys.QUEUED}') >= longest_queue then
    redis.call('UNLINK', key('formula'))
    return {{'full', id}}
end
local at = 5
while ARGV[at] do
    redis.call(unpack(ARGV, at + 1, at + ARGV[at]))
    at = at + ARGV[at] + 1
end
local clock = redis.call('TIME')
owner, arrival = redis.call('HGET', record, 'owner'), string.format('%d%06d', clock[1], clock[2])
redis.call('HSET', record, 'arrival', arrival)
if claim ~= '' then
    redis.call('SET', claim, id)
    redis.call('HSET', record, 'idempotency', claim, 'fingerprint', fingerprint)
end
redis.call('PERSIST', key('formula'))
redis.call('ZADD', index('all'), arrival, id)
redis.call('SADD', '{keys.UNFINISHED}', id)
set_status('queued')
return {{'accepted', id}}
"""
)

# A job found running under another run's name has lost that run. The same name means that the
# client sent the script again after a dropped reply.
CLAIM = (
    UNLESS_ENDED
    + f"""
local this_run, now = ARGV[2], ARGV[3]
if redis.call('HEXISTS', record, 'cancel') == 1 then
    finish('cancelled', now)
    return false
end
if run ~= this_run then
    if status == 'running' and redis.call('HINCRBY', record, 'lost_runs', 1) >= {MAX_LOST_RUNS} then
        return 'exhausted'
    end
    set_status('running')
    redis.call('HSET', record, 'run', this_run, 'started_at', now)
    redis.call('HINCRBY', record, 'attempts', 1)
end
return redis.call('HGETALL', record)
"""
)

# Stores progress, if given, and says whether the run should go on.
CHECK_IN = (
    _PRELUDE
    + """
if not unfinished or run ~= ARGV[2] then return 'superseded' end
if redis.call('HEXISTS', record, 'cancel') == 1 then return 'cancelled' end
if ARGV[3] ~= '' then
    redis.call('HSET', record, 'progress', ARGV[3])
    announce()
end
"""
)

RELEASE = (
    UNLESS_ENDED
    + """
if run == ARGV[2] then
    redis.call('HDEL', record, 'run', 'started_at')
    set_status('queued')
end
"""
)

END = (
    _PRELUDE
    + f"""
local final, now, bits, tree, field, value, nodes, violations, proof = unpack(ARGV, 2)
if not unfinished then return redis.call('UNLINK', proof) end
if redis.call('PERSIST', proof) == 1 then redis.call('RENAME', proof, key('proof')) end
redis.call('HSET', record, field, value)
if bits ~= '' then redis.call('SET', key('assignment'), bits) end
if tree ~= '' then redis.call('SET', key('tree'), tree) end
redis.call('HINCRBY', '{keys.TOTALS}', 'nodes', nodes)
redis.call('HINCRBY', '{keys.TOTALS}', 'violations', violations)
finish(final, now)
"""
)

# A running job is asked to stop, so that it can hand in its statistics, unless forced.
CANCEL = (
    UNLESS_ENDED
    + """
if status == 'queued' or ARGV[3] == 'force' then
    finish('cancelled', ARGV[2])
else
    redis.call('HSET', record, 'cancel', 1)
end
"""
)

DELETE = (
    _PRELUDE
    + f"""
redis.call('ZREM', '{keys.EXPIRY}', id)
if not status then return false end
stop_work()
for _, set in ipairs({{index(status), index('all'), '{keys.QUEUED}'}}) do
    redis.call('ZREM', set, id)
end
local claim = redis.call('HGET', record, 'idempotency')
if claim then redis.call('DEL', claim) end
redis.call('UNLINK', record, key('assignment'), key('proof'), key('tree'))
announce()
"""
)
