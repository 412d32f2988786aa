-- Finish: stores a result or an error under `field`. The first one wins.
--
-- The fast lane and a cancel have no token. A stale token is accepted only with an answer, which is
-- true whoever has found it.
local record = key.record(id)

local function proof_is_whole()
    local last = redis.call('LLEN', args.proof_upload) - 1
    if last < 0 then return false end
    local stored = last * #redis.call('LINDEX', args.proof_upload, 0) + #redis.call('LINDEX', args.proof_upload, last)
    return stored == tonumber(args.proof_bytes)
end

local function store_result()
    local value = args.value
    if args.solutions ~= '' and redis.call('HGET', record, 'format') == '1' then
        -- An API of that format may read this job, and looks for them in the result.
        local at, last = value:find('"solutions":null', 1, true)
        value = value:sub(1, at - 1) .. '"solutions":' .. args.solutions .. value:sub(last + 1)
    elseif args.solutions ~= '' then
        redis.call('HSET', record, 'solutions', args.solutions)
    end
    redis.call('HSET', record, args.field, value)
    for _, output in ipairs({'assignment', 'tree', 'trace'}) do
        if args[output] ~= '' then redis.call('SET', key[output](id), args[output]) end
    end
    for _, count in ipairs({'nodes', 'violations', 'bounds_not_kept'}) do
        redis.call('HINCRBY', key.TOTALS, count, args[count])
    end
end

return once(function()
    local may_finish = args.token == '' or args.is_answer == '1' or subproblem_of(args.token)
    if not (is_unfinished(record) and may_finish) then
        redis.call('UNLINK', args.proof_upload)
        return {is_stale = true}
    end
    local bytes = #args.value + #args.assignment + #args.tree + #args.trace + #args.solutions + args.proof_bytes
    -- Room for the bare answer was set aside when the job came. Anything more must fit in what is left.
    if args.is_bare == '0' and bytes > room_for_outputs(id) then return {refusal = 'no room'} end
    if tonumber(args.proof_bytes) > 0 then
        if not proof_is_whole() then return {refusal = 'proof evicted'} end
        redis.call('PERSIST', args.proof_upload)
        redis.call('RENAME', args.proof_upload, key.proof(id))
    end
    if args.started_at ~= '' and redis.call('HGET', record, 'status') == 'queued' then
        redis.call('HSET', record, 'started_at', args.started_at)
        add_to(id, 'attempts', 1)
    end
    store_result()
    end_job(id, args.status, bytes, args.row)
    trim_cache(0)
    return {}
end)
