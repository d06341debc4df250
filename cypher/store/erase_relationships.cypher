// The first step of removing a withdrawn run: one frontier can have more relationships than fit
// in memory, so they cannot go with their nodes.
MATCH (n:GSGraph {run: $run})-[r]->()
USING INDEX n:GSGraph(run, key)
WHERE n.key IS NOT NULL
CALL (r) { DELETE r } IN TRANSACTIONS OF $rows ROWS
