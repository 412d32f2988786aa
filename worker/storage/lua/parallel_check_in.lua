-- Renews the task's lease, and says whether it should stop, leave, or give others some of its part.
if not is_holder then return false end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end
if args.progress ~= '' then
    hold(held.part)
    tick(args.progress)
end
local workers = redis.call('HLEN', key.taken)
if workers == 1 then
    local order = order_to_make_way()
    if order then return order end
elseif held.part ~= args.root and is_needed_elsewhere(workers) then
    return 'give way'
end
if held.part == args.root or is_a_seed(held.part) or redis.call('EXISTS', key.open_subtrees) == 1 then
    return 'held'
end
-- Beside cubes one worker has the whole formula, and those without a cube have a seed.
local wanted = tonumber(args.most_tasks) - (has_cubes() and 1 or 0)
return tonumber(redis.call('HGET', key.record, 'unrefuted')) < wanted and 'hungry' or 'held'
