// A few nodes of each run, to judge their size by. In a whole run these are its two ends.
UNWIND $runs AS run
CALL (run) {
  MATCH (n:GSGraph {run: run})
  USING INDEX n:GSGraph(run, key)
  WHERE n.key >= 0
  RETURN n LIMIT 2
}
RETURN properties(n) AS properties
