-- Puts the task's subtree back, unsearched.
if not is_holder then return false end
redis.call('HDEL', key.taken, args.task)
redis.call('LPUSH', key.open_subtrees, cjson.encode(held))
