-- Release: gives the subproblem back, and ends the lease. Only the `reason` 'died' counts against it.

-- The job that it was preempted for goes first, and then this one.
local function step_aside(waiting)
    local first = front()
    give_ticket(id, first - 1)
    if ticket_of(waiting) then give_ticket(waiting, first - 2) end
    if args.loses_work == '1' then redis.call('HSET', key.record(id), 'lost_work', 1) end
end

return once(function()
    if not is_live(args.token) then return {is_stale = true} end
    local waiting = redis.call('HGET', key.record(id), 'preempted_for')
    if args.reason == 'died' then count_loss(id, args.token, 'deaths', args.cause) end
    end_lease(id, args.token)
    settle(id)
    local is_queued = workers_of(id) == 0
    if is_queued and args.reason == 'preempted' and waiting then step_aside(waiting) end
    return {is_queued = is_queued}
end)
