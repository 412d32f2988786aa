-- Stores progress, if given, and says whether the attempt should go on.
if not unfinished or attempt ~= args.attempt then return 'superseded' end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end
if args.progress ~= '' then
    redis.call('HSET', key.record, 'progress', args.progress)
    redis.call('SADD', key.UNFINISHED, id)
    announce()
end
return order_to_make_way()
