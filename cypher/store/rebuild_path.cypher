// The path from the parent maps: down to the source and up to the target from where the two
// searches meet, or from the ends of the Lehman-Ron path that joins them.
MATCH (r:GSGraph:Run {run: $run, key: -1})
USING INDEX r:GSGraph(run, key)
WITH r, COLLECT { MATCH (r)-[:MEETS_AT]->(v) RETURN v } + COLLECT {
  MATCH (r)-[:CROSSES_BY]->(:Path)-[visit:VISITS]->(v)
  RETURN v ORDER BY visit.position
} AS bridge
WHERE size(bridge) > 0
WITH bridge, head(bridge) AS low, last(bridge) AS high
MATCH down = (low)-[:PARENT*0.. {side: 'source'}]->(:Source)
MATCH up = (high)-[:PARENT*0.. {side: 'target'}]->(:Target)
WITH reverse(tail(nodes(down))) + bridge + tail(nodes(up)) AS path
LIMIT 1
UNWIND path AS v
RETURN v[$property] AS state
