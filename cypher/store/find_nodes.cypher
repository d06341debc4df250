// What create_nodes returned for the same rows, when its answer was lost.
UNWIND $rows AS row
MATCH (n:GSGraph {run: $run, key: row.key})
RETURN collect(elementId(n)) AS ids
