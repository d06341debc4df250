// Count a batch inside its own transaction. A batch that is sent again, because its commit was
// not acknowledged, is then not due; a writer that has lost its claim gets no row.
MATCH (head:GSGraph {run: $run, key: -1})
SET head.lock = true
REMOVE head.lock
WITH head, head.batches = $batch AS due
WHERE head.token = $token
SET head.batches = $batch + 1, head.seen = timestamp()
RETURN due
