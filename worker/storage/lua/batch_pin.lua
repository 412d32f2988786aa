-- Stores and pins one formula of a batch that is being submitted. Replies with any refusal.
local refusal = lack_of_room(bytes_to_pin()) or not has_arrived() and 'upload'
if refusal then
    redis.call('UNLINK', args.upload)
    return refusal
end
-- If the API dies before it has stored the batch, the reaper drops the pins at this time.
redis.call('ZADD', key.UNPIN_AT, now + UPLOAD_SECONDS, id)
pin(id)
trim_cache(0)
