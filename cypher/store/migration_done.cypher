MATCH (schema:GSGraphSchema)
REMOVE schema.migrating
