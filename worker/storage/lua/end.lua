-- Stores a result or an error under `field`. The first attempt to do so wins.
if not unfinished then return redis.call('UNLINK', args.proof_upload) end
local bytes = #args.value + #args.assignment + #args.tree + #args.trace + #args.solutions + args.proof_bytes
-- Room for the bare answer was set aside when the job came. Anything more must fit in what is left.
if args.is_bare == '0' and bytes > room_for_outputs() then return 'no room' end
if tonumber(args.proof_bytes) > 0 then
    local stored, last = 0, redis.call('LLEN', args.proof_upload) - 1
    if last >= 0 then
        stored = last * #redis.call('LINDEX', args.proof_upload, 0)
        stored = stored + #redis.call('LINDEX', args.proof_upload, last)
    end
    if stored ~= tonumber(args.proof_bytes) then return 'proof evicted' end
    redis.call('PERSIST', args.proof_upload)
    redis.call('RENAME', args.proof_upload, key.proof)
end
-- Freeing comes first: a full Redis lets a script finish once it has begun to write.
stop_work()
if status == 'queued' and args.started_at ~= '' then
    redis.call('HSET', key.record, 'started_at', args.started_at)
    redis.call('HINCRBY', key.record, 'attempts', 1)
end
if args.solutions ~= '' and redis.call('HGET', key.record, 'format') == '1' then
    -- An API of that format may read this job, and looks for them in the result.
    local at, last = args.value:find('"solutions":null', 1, true)
    args.value = args.value:sub(1, at - 1) .. '"solutions":' .. args.solutions .. args.value:sub(last + 1)
elseif args.solutions ~= '' then
    redis.call('HSET', key.record, 'solutions', args.solutions)
end
redis.call('HSET', key.record, args.field, args.value)
if args.assignment ~= '' then redis.call('SET', key.assignment, args.assignment) end
if args.tree ~= '' then redis.call('SET', key.tree, args.tree) end
if args.trace ~= '' then redis.call('SET', key.trace, args.trace) end
for _, count in ipairs({'nodes', 'violations', 'bounds_not_kept'}) do
    redis.call('HINCRBY', key.TOTALS, count, args[count])
end
finish(args.status, args.now, bytes, args.outcome)
