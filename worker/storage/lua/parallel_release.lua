-- Puts the task's part back, unsearched.
if is_holder then put_back(args.task, held.part) end
