-- Begins each sweep of a reaper, by noting that Redis can be reached.
-- Replies with the jobs that are due to be looked at.

-- If no reaper has come for so many seconds, Redis was away, or the machine was asleep.
local LONGEST_GAP_SECONDS = 4
-- Every host has a reaper. Together they write at most this often, in seconds.
local NOTE_SECONDS = 0.5

allow_writes()
local seen, server = unpack(redis.call('HMGET', key.WATCH, 'seen', 'server'))
local was_away = seen and (now - seen > LONGEST_GAP_SECONDS or server ~= args.server)
if was_away then redis.call('HSET', key.WATCH, 'back_since', now) end
if was_away or now - (seen or 0) > NOTE_SECONDS then
    redis.call('HSET', key.WATCH, 'seen', now, 'server', args.server)
end
return redis.call('ZRANGEBYSCORE', key.UNFINISHED, 0, now, 'LIMIT', 0, args.most)
