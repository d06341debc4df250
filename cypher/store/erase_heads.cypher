// The heads go last, so that an interrupted removal is noticed.
UNWIND $runs AS run
MATCH (head:GSGraph {run: run, key: -1})
USING INDEX head:GSGraph(run, key)
DETACH DELETE head
