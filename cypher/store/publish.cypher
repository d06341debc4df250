// Make runs visible, once all of their nodes are there. A run that is visible already is returned
// too, in case the answer to this statement was lost.
UNWIND $rows AS row
MATCH (head:GSGraph {run: row.head.run, key: -1})
USING INDEX head:GSGraph(run, key)
SET head.lock = true
REMOVE head.lock
WITH head, row
CALL (head, row) {
  MATCH (n:GSGraph {run: head.run})
  USING INDEX n:GSGraph(run, key)
  WHERE n.key >= 0
  WITH count(n) AS nodes
  WHERE nodes = row.nodes AND head.token = $token
  SET head = row.head, head:Run
  REMOVE head:GSGraphUnfinished
}
WITH head
WHERE head:Run
RETURN head.id AS id
