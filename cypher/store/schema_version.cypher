// The version of the graph schema, if gsgraph has used this database before, and whether older
// runs are still to be brought up to it.
MATCH (schema:GSGraphSchema)
RETURN max(schema.version) AS version, count(schema.migrating) > 0 AS migrating
