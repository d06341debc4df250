// A few nodes of a run, to judge their size by. In a whole run these are its two ends.
MATCH (n:GSGraph {run: $run})
USING INDEX n:GSGraph(run, key)
WHERE n.key >= 0
WITH n LIMIT 2
RETURN properties(n) AS properties
