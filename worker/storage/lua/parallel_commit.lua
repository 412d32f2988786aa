-- Stores a part, and replies with as many of the offered tasks as are now worth starting.
--
-- The part on the whole formula `stays` while it goes on beside seeds and cubes. When it offers a new
-- reduction or splits its tree, what it leaves takes the place of all other parts. If the job has
-- follow-ups, they are the `last` thing to take.
if not is_holder then return false end
local part = cjson.decode(args.part)
local function add(field, change) return redis.call('HINCRBY', key.record, field, change) end

local function replace_all_parts_by(parts)
    redis.call('UNLINK', key.open_subtrees, key.taken)
    hold(held.part)
    redis.call('HSET', key.record, 'listed', 1, 'unrefuted', #parts)
    part.remaining = parts
end

local function offers_a_new_reduction()
    local stored = redis.call('HGET', key.tally, 'reduction')
    -- After a restart it has no reduction at first, and must not undo what the cubes have done.
    return not stored or args.reduction ~= stored and args.reduction ~= '[]'
end

local function add_to_totals()
    redis.call('HINCRBY', key.tally, 'turns', 1)
    for name, amount in pairs(part.totals) do redis.call('HINCRBYFLOAT', key.tally, name, amount) end
    local engines = cjson.decode(redis.call('HGET', key.tally, 'engines') or '{}')
    for name, own in pairs(part.engines) do
        local total = engines[name] or {work = 0, count = 0}
        engines[name] = {work = total.work + own.work, count = total.count + own.count, unit = own.unit}
    end
    redis.call('HSET', key.tally, 'engines', cjson.encode(engines))
end

local is_refuted = part.refutes_all
if held.part ~= args.root then
    local is_in_the_cover = not is_a_seed(held.part)
    is_refuted = is_refuted or is_in_the_cover and add('unrefuted', #part.remaining - 1) == 0
elseif part.stays and not offers_a_new_reduction() then
    part.remaining = {}
elseif not is_refuted then
    replace_all_parts_by(part.remaining)
    redis.call('HDEL', key.tally, 'cubes', 'explored', 'split_work', 'seed_work', 'reduction')
    if args.reduction ~= '' then redis.call('HSET', key.tally, 'reduction', args.reduction) end
    if part.stays then redis.call('HSET', key.tally, 'cubes', 0) end
    set_working_bytes(working_bytes() + #args.reduction)
end
if is_refuted then
    replace_all_parts_by({part.last or nil})
    redis.call('HSET', key.tally, 'refuted', 1)
end
if not part.stays then
    redis.call('HDEL', key.taken, args.task)
    add('listed', -1)
end
-- Cubes are taken depth first, since what CaDiCaL has learnt helps most in the nearest one.
local push = has_cubes() and 'LPUSH' or 'RPUSH'
for _, left in ipairs(part.remaining) do redis.call(push, key.open_subtrees, left) end
add('listed', #part.remaining)
add('parts', 1)
redis.call('RPUSH', key.tree_parts, args.counts)
set_working_bytes(working_bytes() + #args.counts)
add_to_totals()
tick()

-- Beside the whole formula every worker has something to do. Otherwise this task takes one part.
local started, spare = {}, part.stays and math.huge or redis.call('LLEN', key.open_subtrees) - 1
for _, offered in ipairs(part.offered) do
    if #started >= spare or redis.call('SCARD', key.tasks) >= part.most_tasks then break end
    redis.call('SADD', key.tasks, offered)
    table.insert(started, offered)
end
return started
