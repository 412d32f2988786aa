-- Stores where the search stands, for whichever attempt comes next. Replies whether that fitted.
if not unfinished or attempt ~= args.attempt then return false end
local fits = #args.checkpoint <= math.max(room() + working_bytes(), #args.smallest * 2)
local stored = fits and args.checkpoint or args.smallest
redis.call('SET', key.checkpoint, stored)
set_working_bytes(#stored)
return fits
