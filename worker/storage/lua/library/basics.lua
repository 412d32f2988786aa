-- Redis's clock, and the names of jobs. Run i of batch B is the job `B_i`.
local clock = redis.call('TIME')
local now = clock[1] + clock[2] / 1e6
local microseconds = clock[1] * 1e6 + clock[2]
local timestamp = string.format('%d.%06d', clock[1], clock[2])

-- Redis would write a large number with an exponent.
local function whole(number) return string.format('%.0f', number) end

local function batch_of(job) return job:match('^(%x+)_(%d+)$') end

-- Workers are shared among tenants. An owner's jobs are one tenant, and its batches another.
local function tenant_of(job, owner) return owner and batch_of(job) and owner .. '/batches' or owner end

local function is_readable(record) return tonumber(redis.call('HGET', record, 'format') or 0) <= FORMAT end

local function is_unfinished(record)
    local status = redis.call('HGET', record, 'status')
    return status == 'queued' or status == 'running'
end

local function announce(changed) redis.call('PUBLISH', key.CHANGED_CHANNEL, changed) end

-- A full Redis lets a script write once it has deleted, so that work can stop and free its space.
local function allow_writes() redis.call('DEL', key.NOTHING) end

local function set_fields(record, fields_as_json)
    for field, value in pairs(cjson.decode(fields_as_json)) do redis.call('HSET', record, field, value) end
end

