"""What Redis really holds, counted apart from the service's own totals."""

from collections import Counter

from worker.storage import keys

# In one script, so that both come from one moment.
_TOTALS_AND_RECORDS = """
local function length_of(list) return #table.concat(redis.call('LRANGE', list, 0, -1)) end
local records = {}
local function add(key, held)
    local owner, ours, earlier, batch = unpack(
        redis.call('HMGET', key, 'owner', 'stored_bytes', 'bytes', 'batch'))
    local counted = (ours or 0) + (earlier or 0)
    -- An unfinished run's room is set aside by its batch.
    table.insert(records, {owner, counted, batch and counted == 0 and 0 or held})
end
for _, pattern in ipairs({'satbound:job:*', 'satbound:batch:*'}) do
    for _, key in ipairs(redis.call('KEYS', pattern)) do
        local own, id = 0, key:match('[^:]*$')
        for _, field in ipairs({'result', 'solutions', 'options', 'warnings'}) do
            own = own + redis.call('HSTRLEN', key, field)
        end
        for _, kind in ipairs({'tree', 'trace', 'assignment', 'place', 'reduction'}) do
            own = own + redis.call('STRLEN', 'satbound:' .. kind .. ':' .. id)
        end
        for _, kind in ipairs({'proof', 'counts', 'batch-rows'}) do
            own = own + length_of('satbound:' .. kind .. ':' .. id)
        end
        add(key, own)
    end
end
for _, key in ipairs(redis.call('KEYS', 'satbound:formula:*:*')) do
    add((key:gsub('formula', 'formula-use', 1)), length_of(key))
end
return {{redis.call('HGETALL', KEYS[1]), redis.call('HGETALL', KEYS[2])}, records}
"""


def totals_and_recount(redis) -> tuple[Counter, Counter]:
    """By owner and in all, over both ledgers. No record may hold more than it counts."""
    ledgers, records = redis.eval(_TOTALS_AND_RECORDS, 2, keys.STORAGE, keys.EARLIER_STORAGE)
    totals, recount = Counter(), Counter()
    for fields in ledgers:
        totals.update(dict(zip(fields[::2], map(int, fields[1::2]), strict=True)))
    for owner, counted, held in records:
        assert held <= counted + 1024
        recount.update({owner: counted, b"total": counted})
    return totals, +recount


def stored_formulas(redis) -> list[bytes]:
    return redis.keys(keys.stored_formula("*:*"))
