// A run without its explored region and its path.
MATCH (r:GSGraph:Run {run: $run, key: -1})
USING INDEX r:GSGraph(run, key)
RETURN properties(r) AS head,
  COLLECT {
    MATCH (r)-[:HAS]->(phase:Frontier|Bipartite)
    RETURN properties(phase) ORDER BY phase.step
  } AS phases,
  COLLECT {
    MATCH (r)-[:HAS]->(p:Path {kind: 'lehman-ron'})
    RETURN p.blocked ORDER BY p.number
  } AS blocked
