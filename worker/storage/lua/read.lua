-- Replies to several reading commands in one step. A full Redis would refuse them in a transaction.
-- The unnamed arguments are the commands, each preceded by its length.
local at, replies = first_other, {}
while ARGV[at] do
    replies[#replies + 1] = redis.call(unpack(ARGV, at + 1, at + ARGV[at]))
    at = at + ARGV[at] + 1
end
return replies
