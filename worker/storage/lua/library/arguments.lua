-- Begins every script. ARGV is a count, that many pairs of a name and a value, then any others.
local args, first_other = {}, 2 * ARGV[1] + 2
for at = 2, first_other - 1, 2 do args[ARGV[at]] = ARGV[at + 1] end
setmetatable(args, {__index = function(_, name) error('no argument named ' .. name) end})
local id = args.id
