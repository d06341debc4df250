// Lock the heads that a writer still holds, and note a batch inside its own transaction. A batch
// that is sent again, because its commit was not acknowledged, is then not due. A run that the
// writer has lost gets no row. A deletion has no batches, and only renews its claim.
UNWIND $runs AS run
MATCH (head:GSGraph {run: run, key: -1})
USING INDEX head:GSGraph(run, key)
SET head.lock = true
REMOVE head.lock
WITH run, head, NOT $batch IN head.batches AS due
WHERE head.token = $token
SET head.batches = head.batches + $batch, head.seen = timestamp()
RETURN run, due
