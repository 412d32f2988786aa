-- All that is open or held, for the worker on the whole formula. Any other cube is refuted, so it
-- replies only if the record's count shows that nothing is lost.
if not (subproblem_of(args.token) and is_whole(id) and has_cubes(id)) then return {} end
local cover = redis.call('LRANGE', key.subproblems(id), 0, -1)
for _, subproblem in ipairs(redis.call('HVALS', key.held(id))) do table.insert(cover, subproblem) end
return cover
