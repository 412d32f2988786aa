-- Drops some pins of a batch that has ended, or was never stored. Replies whether more are left.
allow_writes()
return not is_unfinished(key.batch(id)) and unpin(id)
