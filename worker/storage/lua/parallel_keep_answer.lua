-- Stores the answer before the follow-ups, so that it outlasts the parts that it was summed from.
if not is_holder then return false end
set_working_bytes(working_bytes() - redis.call('STRLEN', key.checkpoint) + #args.checkpoint)
redis.call('SET', key.checkpoint, args.checkpoint)
