// Runs that are being written or deleted, or whose writer has gone.
MATCH (head:GSGraphUnfinished)
RETURN head.run AS run, head.token AS token, head.host AS host, head.pid AS pid,
       (timestamp() - head.seen) / 1000 AS silent
