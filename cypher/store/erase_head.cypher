// The head goes last, so that an interrupted removal is noticed.
MATCH (head:GSGraph:GSGraphUnfinished {run: $run, key: -1})
USING INDEX head:GSGraph(run, key)
DETACH DELETE head
