// A batch of relationships of one type. A row is a start, shared properties, and several ends.
UNWIND $rows AS row
MATCH (a:GSGraph {run: $run, key: row[0]})
UNWIND row[2] AS end
MATCH (b:GSGraph {run: $run, key: end})
CREATE (a)-[r:$($kind)]->(b)
SET r = row[1]
