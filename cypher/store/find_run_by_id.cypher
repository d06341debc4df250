// The run with exactly this id, found through the index.
MATCH (r:GSGraph:Run {run: $run, key: -1})
USING INDEX r:GSGraph(run, key)
RETURN r.id AS id, r.problem AS problem, r.task AS task
