-- Stores progress, if given, and says whether the attempt should go on.
if not unfinished or attempt ~= args.attempt then return 'superseded' end
if redis.call('HEXISTS', key.record, 'cancel') == 1 then return 'cancelled' end
if args.progress ~= '' then
    redis.call('HSET', key.record, 'progress', args.progress)
    redis.call('SADD', key.UNFINISHED, id)
    announce()
end
-- Two workers more than a waiting owner is unfair. One more is, after a while, if they have none.
local waiting, lead, theirs = first_waiting()
if waiting and (lead >= 2 and args.may_yield ~= 'no' or theirs == 0 and args.may_yield == 'freely') then
    return 'yield'
end
