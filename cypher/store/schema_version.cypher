// The version of the graph schema, if gsgraph has used this database before.
MATCH (schema:GSGraphSchema)
RETURN max(schema.version) AS version
