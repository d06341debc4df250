// Remove a part of some withdrawn runs. One frontier can have more relationships than fit in
// memory, so the nodes go only once few enough of their relationships are left.
UNWIND $runs AS run
MATCH (n:GSGraph {run: run})
USING INDEX n:GSGraph(run, key)
WHERE n.key >= 0
WITH n LIMIT $nodes
WITH collect(n) AS nodes
CALL (nodes) {
  UNWIND nodes AS n
  MATCH (n)-[link]-()
  WITH DISTINCT link LIMIT $links
  DELETE link
  RETURN count(*) AS links
}
FOREACH (n IN CASE WHEN links < $links THEN nodes ELSE [] END | DELETE n)
RETURN size(nodes) < $nodes AND links < $links AS done
