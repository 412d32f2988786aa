-- Renews the task's lease, and says whether others could use some of its subtree.
if not is_holder then return false end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end
if args.progress ~= '' then
    local own = cjson.decode(args.progress)
    hold(held)
    -- Only a task that is alone adds its unfinished counts, or progress would jump about.
    if redis.call('EXISTS', key.tally) == 0 then tick(own.nodes, own.explored) else tick(0, 0, own.stage) end
end
-- The task on the whole formula hurries only to hear that no cube is left.
if redis.call('HEXISTS', key.tally, 'reduction') == 1 and held.subtree:sub(1, 1) == '[' then
    return redis.call('HGET', key.record, 'unrefuted') == '1' and 'hungry' or 'held'
end
local has_room = redis.call('SCARD', key.tasks) < tonumber(args.most_tasks)
return has_room and redis.call('EXISTS', key.open_subtrees) == 0 and 'hungry' or 'held'
