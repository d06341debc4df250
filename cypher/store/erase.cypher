// Remove a withdrawn run in small transactions. Relationships go first, because one frontier
// can have more of them than fit in memory. The head goes last, so an interruption is noticed.
MATCH (n:GSGraph {run: $run})-[r]->()
USING INDEX n:GSGraph(run, key)
WHERE n.key IS NOT NULL
CALL (r) { DELETE r } IN TRANSACTIONS OF 20000 ROWS;
MATCH (n:GSGraph {run: $run})
USING INDEX n:GSGraph(run, key)
WHERE n.key >= 0
CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 5000 ROWS;
MATCH (head:GSGraph:GSGraphUnfinished {run: $run, key: -1})
USING INDEX head:GSGraph(run, key)
DETACH DELETE head
