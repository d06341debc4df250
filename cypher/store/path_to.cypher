// The parent chain of one state, in the order of the steps: from the source if it can be.
MATCH (v:Vertex {run: $run})
USING INDEX v:Vertex(run)
WHERE v[$property] = $state
CALL (v) {
  MATCH chain = (v)-[:PARENT*0.. {side: 'source'}]->(:Source)
  RETURN 'source' AS side, reverse(nodes(chain)) AS path
  UNION
  MATCH chain = (v)-[:PARENT*0.. {side: 'target'}]->(:Target)
  RETURN 'target' AS side, nodes(chain) AS path
}
WITH path
ORDER BY side
LIMIT 1
UNWIND path AS step
RETURN step[$property] AS state
