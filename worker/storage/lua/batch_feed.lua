-- The commands queue a task, if a run is wanted. Replies 'gone' if Redis has lost the batch.
if redis.call('EXISTS', record) == 0 then return 'gone' end
-- An API of format 1 that ends a batch does not know this set.
if not is_open(id) then redis.call('SREM', key.UNFINISHED_BATCHES, id) end
if wants_a_run(args.taken) then
    run_commands()
    feed(args.task)
end
