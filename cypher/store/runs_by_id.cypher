MATCH (r:GSGraph:Run {run: $id, key: -1})
USING INDEX r:GSGraph(run, key)
