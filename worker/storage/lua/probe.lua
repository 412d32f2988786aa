-- Replies 'too old', or with the first of the unnamed commands that this user may not run.
-- This function came with Redis 7, and unlike INFO no host forbids it.
if not redis.acl_check_cmd then return 'too old' end
redis.call('PUBLISH', key.CHANGED_CHANNEL, id)
for at = first_other, #ARGV do
    local words = {}
    for word in ARGV[at]:gmatch('%S+') do table.insert(words, word) end
    if not redis.acl_check_cmd(unpack(words)) then return ARGV[at] end
end
