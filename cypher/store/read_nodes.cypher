// Every node of a run.
MATCH (n:GSGraph {run: $run})
USING INDEX n:GSGraph(run, key)
WHERE n.key IS NOT NULL
RETURN labels(n) AS labels, properties(n) AS properties
