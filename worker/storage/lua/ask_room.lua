return unfinished and room_for_outputs() or 0
