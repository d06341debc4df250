// The stored solution. Each state has a row of its own, so that none waits in the server's memory.
MATCH (r:GSGraph:Run {run: $run, key: -1})-[:HAS]->(:Path {kind: 'solution'})-[visit:VISITS]->(v)
USING INDEX r:GSGraph(run, key)
RETURN visit.position AS position, v[$property] AS state
