-- How many more workers would find something to take.
return workers_wanted('')
