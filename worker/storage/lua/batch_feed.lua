-- The commands queue a task, if a run is wanted. Replies 'gone' if Redis has lost the batch.
if redis.call('EXISTS', record) == 0 then return 'gone' end
if wants_a_run(args.taken) then
    run_commands()
    feed(args.task)
end
