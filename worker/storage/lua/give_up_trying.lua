-- The express process could not finish the job, so a worker may have to make way for it.
if unfinished then redis.call('HDEL', key.record, 'tried_until') end
