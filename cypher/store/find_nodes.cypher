// What create_nodes returned for the same rows, when its answer was lost.
UNWIND $rows AS row
OPTIONAL MATCH (n:GSGraph {run: row.run, key: row.key})
USING INDEX n:GSGraph(run, key)
RETURN collect(coalesce(elementId(n), '')) AS ids
