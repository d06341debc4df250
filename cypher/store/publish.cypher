// Make a run visible, once all of it is written.
MATCH (head:GSGraph {run: $run, key: -1})
WHERE head.token = $token OR head:Run
SET head = $properties, head:Run
REMOVE head:GSGraphUnfinished
RETURN head.id AS id
