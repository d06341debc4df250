// The Run node of an older run, with the number of its nodes.
MATCH (r:GSGraph:Run {run: $run, key: -1})
USING INDEX r:GSGraph(run, key)
RETURN properties(r) AS head, COUNT {
  MATCH (n:GSGraph {run: $run})
  USING INDEX n:GSGraph(run, key)
  WHERE n.key >= 0
} AS nodes
