-- The fast lane has not finished the job. With a `size` it was interrupted, and gets another try.
if not ticket_of(id) then return false end
redis.call('HDEL', key.record(id), 'tried_until')
if args.size ~= '' then redis.call('ZADD', key.UNTRIED, args.size, id) end
