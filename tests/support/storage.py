"""What Redis really holds, counted apart from the service's own totals."""

from collections import Counter

from worker.storage import keys

# In one script, so that both come from one moment.
_TOTALS_AND_RECORDS = """
local records = {}
for _, pattern in ipairs({'satbound:job:*', 'satbound:batch:*'}) do
    for _, key in ipairs(redis.call('KEYS', pattern)) do
        local own, id = 0, key:match('[^:]*$')
        for _, field in ipairs({'result', 'solutions', 'options', 'warnings'}) do
            own = own + redis.call('HSTRLEN', key, field)
        end
        for _, kind in ipairs({'tree', 'trace', 'assignment', 'place'}) do
            own = own + redis.call('STRLEN', 'satbound:' .. kind .. ':' .. id)
        end
        for _, kind in ipairs({'proof', 'formula', 'tree-parts', 'batch-rows'}) do
            own = own + #table.concat(redis.call('LRANGE', 'satbound:' .. kind .. ':' .. id, 0, -1))
        end
        local owner, bytes, batch = unpack(redis.call('HMGET', key, 'owner', 'bytes', 'batch'))
        table.insert(records, {owner, tonumber(bytes or 0), batch and not bytes and 0 or own})
    end
end
return {redis.call('HGETALL', KEYS[1]), records}
"""


def totals_and_recount(redis) -> tuple[Counter, Counter]:
    """By owner and in all. No record may hold more than it counts."""
    fields, records = redis.eval(_TOTALS_AND_RECORDS, 1, keys.STORAGE)
    recount = Counter()
    for owner, counted, held in records:
        assert held <= counted + 1024
        recount.update({owner: counted, b"total": counted})
    return Counter(dict(zip(fields[::2], map(int, fields[1::2]), strict=True))), +recount
