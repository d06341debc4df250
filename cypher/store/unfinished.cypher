// Runs that are being written or deleted, or whose writer has gone. `tried` marks a leftover
// that a clean-up has taken on before.
MATCH (head:GSGraphUnfinished)
RETURN head.run AS run, head.token AS token, head.host AS host, head.pid AS pid,
       head.tried AS tried, (timestamp() - head.seen) / 1000 AS silent
