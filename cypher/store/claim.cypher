// Reserve the ids of some runs for one writer, unless a run exists or another writer has it.
// `debris` marks an id whose nodes have outlived their head, because somebody deleted only that.
UNWIND $runs AS run
MERGE (head:GSGraph {run: run, key: -1})
ON CREATE SET head:GSGraphUnfinished, head += $writer, head.batches = [], head.seen = timestamp()
RETURN run, head:Run AS whole, head.token = $writer.token AS ours, elementId(head) AS id,
  EXISTS {
    MATCH (n:GSGraph {run: run})
    USING INDEX n:GSGraph(run, key)
    WHERE n.key >= 0
  } AS debris
