// Note a batch inside its own transaction. A batch that is sent again, because its commit was
// not acknowledged, is then not due; a writer that has lost its claim gets no row.
MATCH (head:GSGraph {run: $run, key: -1})
SET head.lock = true
REMOVE head.lock
WITH head, NOT $batch IN head.batches AS due
WHERE head.token = $token
SET head.batches = head.batches + $batch, head.seen = timestamp()
RETURN due
