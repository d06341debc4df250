// Take runs over in order to remove them: whole ones, or the unfinished ones with this token.
// Those that the writer holds already are returned too, in case an answer was lost.
UNWIND $runs AS run
MATCH (head:GSGraph {run: run, key: -1})
USING INDEX head:GSGraph(run, key)
SET head.lock = true
REMOVE head.lock
WITH run, head
WHERE head.token = $writer.token
   OR CASE WHEN $token IS NULL THEN head:Run ELSE head.token = $token END
SET head = $writer, head.run = run, head.key = -1, head.seen = timestamp(), head:GSGraphUnfinished,
    head.tried = $token IS NOT NULL
REMOVE head:Run
RETURN run
