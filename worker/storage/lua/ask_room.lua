-- The bytes that the job's outputs may take.
return is_unfinished(key.record(id)) and room_for_outputs(id) or 0
