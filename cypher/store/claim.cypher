// Reserve a run's id for one writer, unless the run exists or another writer has it.
MERGE (head:GSGraph {run: $run, key: -1})
ON CREATE SET head:GSGraphUnfinished, head += $writer, head.batches = [], head.seen = timestamp()
RETURN head:Run AS whole, head.token = $writer.token AS ours, elementId(head) AS id
