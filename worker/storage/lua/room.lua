-- The bytes that a job's outputs may take. What it stores now, or has set aside, will be free.
local function room_for_outputs()
    local batch = batch_of(id)
    local set_aside = batch and redis.call('HGET', key.batch(batch), 'run_bytes') or 0
    local own = redis.call('HGET', key.record, 'bytes') or 0
    return math.min(room() + own + set_aside - record_bytes() - (batch and ROW_BYTES or 0), 2 ^ 53)
end
