-- A new task replaces this one, since rq would put a retried one at the front of the queue.
redis.call('SREM', key.tasks, args.task)
redis.call('SADD', key.tasks, args.successor)
return {args.successor}
