// Add properties to nodes of one run. A row is a key and the properties.
UNWIND $rows AS row
MATCH (n:GSGraph {run: $run, key: row[0]})
USING INDEX n:GSGraph(run, key)
SET n += row[1]
