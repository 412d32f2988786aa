-- Lets another tenant's job have the worker.
if not unfinished or attempt ~= args.attempt then return false end
make_way(args.task)
