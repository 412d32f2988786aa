-- Stops the job and removes all that it stored.
allow_writes()
delete_job(id)
