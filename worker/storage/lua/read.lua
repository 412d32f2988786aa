-- Replies to several reading commands in one step. A full Redis would refuse them in a transaction.
return run_commands()
