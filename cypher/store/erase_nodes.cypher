// The second step of removing a withdrawn run.
MATCH (n:GSGraph {run: $run})
USING INDEX n:GSGraph(run, key)
WHERE n.key >= 0
CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF $rows ROWS
