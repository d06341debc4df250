// A batch of nodes that have the same labels.
UNWIND $rows AS row
CREATE (n:GSGraph:$($kind))
SET n = row
