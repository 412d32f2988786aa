-- Replies with the first of the unnamed commands that this user may not run, if Redis can tell.
announce()
for at = first_other, redis.acl_check_cmd and #ARGV or 0 do
    local words = {}
    for word in ARGV[at]:gmatch('%S+') do table.insert(words, word) end
    if not redis.acl_check_cmd(unpack(words)) then return ARGV[at] end
end
