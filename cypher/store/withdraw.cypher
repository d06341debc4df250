// Take a run over in order to remove it: a whole one, or the unfinished one with this token.
MATCH (head:GSGraph {run: $run, key: -1})
SET head.lock = true
REMOVE head.lock
WITH head
WHERE CASE WHEN $token IS NULL THEN head:Run ELSE head.token = $token END
SET head = $writer, head.run = $run, head.key = -1, head.seen = timestamp(), head:GSGraphUnfinished,
    head.tried = $token IS NOT NULL
REMOVE head:Run
RETURN head.run AS run
