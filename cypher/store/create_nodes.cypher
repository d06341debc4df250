// Nodes that have the same labels, which are written into the statement. Neo4j 5.26.0 accepts
// labels and types as parameters, but goes on using the first that it was given.
UNWIND $rows AS row
CREATE (n:GSGraph:KIND)
SET n = row
RETURN collect(elementId(n)) AS ids
